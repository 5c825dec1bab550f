-- The test rows, with one name for every kind of PCR.
SELECT
    person_id,
    date,
    CASE WHEN type IN $pcr_types THEN 'pcr'::$test_code ELSE type END AS type,
    result, symptoms, age, sex, department, residence,
    -- A screening that names no variant and finds no mutation present or absent is no screening.
    CASE
        WHEN screening IS NOT NULL AND result = 'positive' THEN
            CASE
                WHEN regexp_matches(upper(screening), '501Y[.]V[123]|^ABS|^([A-D][0189])*[A-D][01]([A-D][0189])*$')
                    THEN upper(screening)
            END
    END AS screening
FROM raw_tests
