-- People by the week of their first positive PCR, however long before the periods it came.
WITH ranked AS (
    SELECT date, age, department, residence, row_number() OVER (PARTITION BY person_id ORDER BY date) AS nth
    FROM positives
    WHERE type = 'pcr'
)

SELECT
    CAST(date_trunc('week', date) AS DATE) AS week,
    CASE WHEN department IS NOT NULL THEN coalesce(region, $elsewhere) END AS region,
    list_max(list_filter(list_value$cuts, lambda cut: cut <= age)) AS age,
    coalesce(residence = 'care_home', FALSE) AS resident,
    count(*) AS n
FROM ranked
LEFT JOIN regions USING (department)
WHERE nth = 1 AND date BETWEEN $start AND $end
GROUP BY 1, 2, 3, 4
