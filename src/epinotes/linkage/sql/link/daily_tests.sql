-- One test a person, day and type. Each column keeps the most telling value among that day's rows.
WITH merged AS (
    SELECT
        person_id,
        date,
        CASE WHEN type IN $pcr_types THEN 'pcr' ELSE type END AS type,
        max(CASE result WHEN 'positive' THEN 2 WHEN 'negative' THEN 1 ELSE 0 END) AS result_rank,
        -- The most recent onset, then symptoms without a date, then none.
        min(
            CASE symptoms
                WHEN '0-1' THEN 1 WHEN '2-4' THEN 2 WHEN '5-7' THEN 3 WHEN '8-14' THEN 4 WHEN '15+' THEN 5
                WHEN 'yes' THEN 6 WHEN 'none' THEN 7
            END
        ) AS symptoms_rank,
        min(age) AS age,
        min(sex) AS sex,
        min(department) AS department,
        min(residence) AS residence,
        -- A screening that names no variant and finds no mutation present or absent is no screening.
        max(
            CASE
                WHEN result = 'positive' AND screening IS NOT NULL THEN
                    CASE
                        WHEN regexp_matches(upper(screening), '501Y[.]V[123]|^ABS|^([A-D][0189])*[A-D][01]([A-D][0189])*$')
                            THEN upper(screening)
                    END
            END
        ) AS screening
    FROM raw_tests
    GROUP BY 1, 2, 3
),

-- The bulletins' proxy, whatever the date: A0BxC0, A0BxC0D[189] or AxBxCxD1.
screened AS (
    SELECT
        *,
        CASE
            WHEN screening IS NOT NULL THEN regexp_matches(screening, '^A0(B[0189])?C0(D[189])?$|^([A-C][0189])*D1$')
        END AS omicron
    FROM merged
)

SELECT
    person_id,
    date,
    type,
    CASE result_rank WHEN 2 THEN 'positive' WHEN 1 THEN 'negative' ELSE 'indeterminate' END AS result,
    CASE symptoms_rank
        WHEN 1 THEN '0-1' WHEN 2 THEN '2-4' WHEN 3 THEN '5-7' WHEN 4 THEN '8-14' WHEN 5 THEN '15+'
        WHEN 6 THEN 'yes' WHEN 7 THEN 'none'
    END AS symptoms,
    age, sex, department, residence, screening,
    -- Dossier 96, table A2. Kappa (B1) is left out, as it is there.
    CASE
        WHEN screening IS NULL THEN NULL
        WHEN screening LIKE 'ABS%' THEN 'original'
        WHEN screening LIKE '%501Y.V1%' THEN 'alpha'
        WHEN screening LIKE '%501Y.V%' THEN 'beta_gamma'
        WHEN omicron AND date >= $omicron_from THEN 'omicron'
        WHEN screening LIKE '%C1%' THEN 'delta'
        WHEN screening LIKE 'A1%' THEN 'beta_gamma'
        WHEN screening LIKE 'A0B0C0%' AND date < $alpha_before THEN 'alpha'
    END AS variant,
    omicron
FROM screened
