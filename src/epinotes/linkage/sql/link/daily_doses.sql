-- Two doses on one day are one dose. Should the rows disagree, the reading that protects least is kept.
SELECT
    person_id,
    date,
    coalesce(max(CASE WHEN vaccine <> 'janssen' THEN vaccine END), 'janssen'::$vaccine_code) AS vaccine,
    -- In alphabetical order: booster, completing, primary.
    max(role) AS role
FROM raw_vaccinations
GROUP BY person_id, date
