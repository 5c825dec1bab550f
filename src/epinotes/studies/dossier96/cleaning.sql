-- Status rows by the day that places them in a cohort, and by the rule of table A1 that set them aside.
SELECT cohort_day AS date, coalesce(rule, 'kept') AS rule, count(*) AS n
FROM hospital_rows
GROUP BY 1, 2
