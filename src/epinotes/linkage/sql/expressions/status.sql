-- The vaccination status on day $1, from the columns of `schemes`. The latest stage reached wins.
CASE
    -- Someone absent from the list of eligible people is never called unvaccinated.
    WHEN listed IS NULL OR $1 IS NULL THEN NULL
    WHEN dose1 IS NULL OR $1 < dose1 THEN 'unvaccinated'::$status_code
    WHEN $1 >= booster2_from THEN
        CASE WHEN $1 >= booster2_3m THEN 'booster2_3m_plus'::$status_code ELSE 'booster2_0_3m'::$status_code END
    WHEN $1 >= booster1_from THEN
        CASE
            WHEN $1 >= booster1_6m THEN 'booster1_6m_plus'::$status_code
            WHEN $1 >= booster1_3m THEN 'booster1_3_6m'::$status_code
            ELSE 'booster1_0_3m'::$status_code
        END
    WHEN $1 >= complete_from THEN
        CASE
            WHEN $1 >= complete_6m THEN 'complete_6m_plus'::$status_code
            WHEN $1 >= complete_3m THEN 'complete_3_6m'::$status_code
            ELSE 'complete_0_3m'::$status_code
        END
    WHEN $1 >= effective_from THEN 'dose1_effective'::$status_code
    ELSE 'dose1_recent'::$status_code
END
