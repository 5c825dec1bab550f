-- PCR tests by week of sampling, whatever their result.
SELECT
    CAST(date_trunc('week', date) AS DATE) AS week,
    CASE WHEN department IS NOT NULL THEN coalesce(region, $elsewhere) END AS region,
    list_max(list_filter(list_value$cuts, lambda cut: cut <= age)) AS age,
    coalesce(residence = 'care_home', FALSE) AS resident,
    count(*) AS n
FROM tests
LEFT JOIN regions USING (department)
WHERE date BETWEEN $start AND $end
GROUP BY 1, 2, 3, 4
