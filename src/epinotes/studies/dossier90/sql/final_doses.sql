-- The doses that complete a scheme, by day and by age on 1 January of the study's first year.
SELECT year($start) - 1 - birth_year AS age, completing_dose AS date, count(*) AS people
FROM schemes
WHERE completing_dose <= $end AND year($start) - 1 - birth_year >= $min_age
GROUP BY 1, 2
