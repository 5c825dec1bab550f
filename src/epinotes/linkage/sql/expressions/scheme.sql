-- The age of the primary scheme on day $1, booster or not; null until it is complete.
CASE
    WHEN $1 >= complete_from THEN
        CASE WHEN $1 >= complete_6m THEN '6m_plus' WHEN $1 >= complete_3m THEN '3_6m' ELSE '0_3m' END
END
