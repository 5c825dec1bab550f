-- People by the week of their first admission: to acute care, or to any ward if the stay ended in death.
WITH ranked AS (
    SELECT start, age, sex, department, row_number() OVER (PARTITION BY person_id ORDER BY start, stay) AS nth
    FROM episodes
    WHERE acute OR death IS NOT NULL
)

SELECT
    CAST(date_trunc('week', start) AS DATE) AS week,
    CASE WHEN department IS NOT NULL THEN coalesce(region, $elsewhere) END AS region,
    list_max(list_filter(list_value$cuts, lambda cut: cut <= age)) AS age,
    sex,
    count(*) AS n
FROM ranked
LEFT JOIN regions USING (department)
WHERE nth = 1 AND CAST(start AS DATE) BETWEEN $start AND $end
GROUP BY 1, 2, 3, 4
