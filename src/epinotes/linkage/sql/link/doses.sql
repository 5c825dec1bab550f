-- The doses of listed people, in their order.
SELECT
    person_id, date, vaccine, role,
    CAST(row_number() OVER (PARTITION BY person_id ORDER BY date) AS INTEGER) AS dose,
    CAST(count(CASE WHEN role = 'booster' THEN 1 END) OVER (PARTITION BY person_id ORDER BY date) AS INTEGER)
        AS declared_boosters
FROM daily_doses
SEMI JOIN listed USING (person_id)
