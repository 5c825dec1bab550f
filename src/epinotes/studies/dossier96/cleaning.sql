-- Status rows by the day that places them in a cohort, and by the rule of table A1 that set them aside.
-- The first rules act before stays are told apart, so their rows take the day of the stay that they adjoin.
WITH neighbours AS (
    SELECT
        rule, time, cohort_day,
        last_value(CASE WHEN stay IS NOT NULL THEN cohort_day END IGNORE NULLS) OVER earlier AS previous_day,
        first_value(CASE WHEN stay IS NOT NULL THEN cohort_day END IGNORE NULLS) OVER later AS next_day,
        first_value(CASE WHEN stay IS NOT NULL THEN time END IGNORE NULLS) OVER later AS next_time
    FROM hospital_rows
    WINDOW
        earlier AS (PARTITION BY person_id ORDER BY line ROWS BETWEEN UNBOUNDED PRECEDING AND CURRENT ROW),
        later AS (PARTITION BY person_id ORDER BY line ROWS BETWEEN CURRENT ROW AND UNBOUNDED FOLLOWING)
)

SELECT
    CASE
        WHEN rule IN ('death_after_home_care', 'unknown_same_time') THEN coalesce(previous_day, cohort_day)
        WHEN rule IN ('short_emergency', 'discharge_first')
            AND date_diff('second', time, next_time) <= $return_hours * 3600 THEN next_day
        ELSE cohort_day
    END AS date,
    coalesce(rule, 'kept') AS rule,
    count(*) AS n
FROM neighbours
GROUP BY 1, 2
