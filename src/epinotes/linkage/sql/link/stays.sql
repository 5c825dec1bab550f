-- Dossier 96's stays: the episodes with time on a ward or in critical care.
SELECT * FROM episodes WHERE acute
