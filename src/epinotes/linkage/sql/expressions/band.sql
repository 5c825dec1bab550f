-- The rank, 0 to 4, of the twenty-year band of age $1. Children born since join the youngest.
CASE WHEN $1 >= 80 THEN 4 WHEN $1 >= 60 THEN 3 WHEN $1 >= 40 THEN 2 WHEN $1 >= 20 THEN 1 WHEN $1 < 20 THEN 0 END
