-- Antigen, saliva and serology tests.
SELECT * FROM daily_tests WHERE type <> 'pcr'
