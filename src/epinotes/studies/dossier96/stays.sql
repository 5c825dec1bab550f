-- Each stay as the register showed it at $cut, with its vaccination status on the day of admission.
WITH courses AS (
    SELECT
        person_id, stay,
        string_agg(status, '-' ORDER BY step) AS pathway,
        min_by(status, step) AS entry,
        bool_or(status IN ('SSR', 'USLD', 'PSY')) AS other
    FROM segments
    WHERE start <= $cut
    GROUP BY person_id, stay
)

SELECT
    s.start,
    coalesce(s."end" <= $cut, FALSE) AS ended,
    least(s.days, CAST(date_diff('second', s.start, $cut) AS DOUBLE) / 86400) AS days,
    c.pathway, c.entry, c.other,
    CASE WHEN s.first_ward <= $cut THEN s.first_ward END AS first_ward,
    CASE WHEN s.first_critical <= $cut THEN s.first_critical END AS first_critical,
    CASE WHEN s.death <= $cut THEN s.death END AS death,
    -- The age by which the population is counted; the record's own for someone who is not listed.
    coalesce(year($census_day) - 1 - p.birth_year, s.age) AS years,
    s.sex, s.department, r.region, s.variant,
    $status(CAST(s.start AS DATE)) AS dose_status
FROM stays AS s
INNER JOIN courses AS c ON c.person_id = s.person_id AND c.stay = s.stay
LEFT JOIN schemes AS p ON p.person_id = s.person_id
LEFT JOIN regions AS r ON r.department = s.department
WHERE least(s.first_ward, s.first_critical) <= $cut
