-- Changes of state by day and stratum. Cumulated, they give each day's population without a row a person and day.
WITH turning_points AS (
    SELECT
        c.*,
        -- Whole numbers, so that their sum does not depend on the order of the rows.
        coalesce(w.weight, $unit) AS weight,
        unnest(list_distinct([
            c.dose1, c.effective_from, c.complete_from, c.complete_3m, c.complete_6m,
            c.booster1_from, c.booster1_3m, c.booster1_6m, c.booster2_from, c.booster2_3m,
            c.other_known, c.omicron_known
        ])) AS day
    FROM cohort AS c
    LEFT JOIN survival AS w ON w.region = coalesce(c.region, '') AND w.band = c.band AND w.date = c.dose1
    WHERE c.band IS NOT NULL
)

SELECT
    greatest(day, $since) AS date,
    home AS region,
    band,
    $status(day - 1) AS old_status,
    $scheme(day - 1) AS old_scheme,
    $infection(day - 1) AS old_infection,
    $status(day) AS status,
    $scheme(day) AS scheme,
    $infection(day) AS infection,
    count(*) AS n,
    CAST(sum(weight) AS BIGINT) AS weight
FROM turning_points
WHERE day <= $end
GROUP BY 1, 2, 3, 4, 5, 6, 7, 8, 9
