-- The period's stays, counted by the four filters that they pass.
SELECT
    a.test_date IS NOT NULL AS tested,
    coalesce(a.timely, FALSE) AS timely,
    s.listed IS NOT NULL AND (coalesce(s.comorbidity, '') IN ('yes', 'no') OR NOT $has_comorbidity) AS targeted,
    a.for_covid,
    count(*) AS stays
FROM admissions AS a
LEFT JOIN schemes AS s ON s.person_id = a.person_id
WHERE a.admission >= $start AND a.age >= $min_age
GROUP BY 1, 2, 3, 4
