-- How many rows each rule set aside, and how many each join left without a match.
SELECT 'persons' AS subject, 'repeated_person' AS rule,
    (SELECT count(*) FROM raw_persons) - (SELECT count(*) FROM persons) AS n
UNION ALL
SELECT 'vaccinations', 'same_day', (SELECT count(*) FROM raw_vaccinations) - (SELECT count(*) FROM daily_doses)
UNION ALL
SELECT 'vaccinations', 'not_in_persons', (SELECT count(*) FROM daily_doses) - (SELECT count(*) FROM doses)
UNION ALL
SELECT 'tests', 'same_day',
    (SELECT count(*) FROM raw_tests) - (SELECT count(*) FROM tests) - (SELECT count(*) FROM other_tests)
UNION ALL
SELECT 'tests', 'not_pcr', count(*) FROM other_tests
UNION ALL
SELECT 'hospital', rule, count(*) FROM hospital_rows WHERE rule IS NOT NULL GROUP BY rule
UNION ALL
SELECT 'tests_to_persons', 'rows', count(*) FROM tests
UNION ALL
SELECT 'tests_to_persons', 'not_in_persons', count(*) - count(status) FROM tests
UNION ALL
SELECT 'stays_to_persons', 'rows', count(*) FROM stays
UNION ALL
SELECT 'stays_to_persons', 'not_in_persons', count(*) - count(status) FROM stays
UNION ALL
SELECT 'stays_to_tests', 'rows', count(*) FROM stays
UNION ALL
SELECT 'stays_to_tests', 'no_positive_pcr', count(*) - count(test_date) FROM stays
UNION ALL
SELECT 'stays_to_tests', 'no_variant', count(test_date) - count(variant) FROM stays
UNION ALL
SELECT 'persons_to_census', 'rows', count(*) FROM persons
UNION ALL
SELECT 'persons_to_census', 'no_birth_year', count(*) - count(birth_year) FROM persons
UNION ALL
SELECT 'persons_to_census', 'no_region', count(*) FROM persons WHERE birth_year IS NOT NULL AND region IS NULL
