-- The day of the dose that gives its status on day $1; null before the first.
CASE
    WHEN $1 >= booster2_from THEN booster2
    WHEN $1 >= booster1_from THEN booster1
    WHEN $1 >= complete_from THEN completing_dose
    WHEN $1 >= dose1 THEN dose1
END
