-- PCR and other tests together: one a person, day and type.
SELECT person_id, date, type, result, symptoms, age, sex, department, residence, screening, variant, omicron
FROM tests
UNION ALL
SELECT person_id, date, type, result, symptoms, age, sex, department, residence, screening, variant, omicron
FROM other_tests
