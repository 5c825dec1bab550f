-- The list of eligible people, vaccinated or not, by region and age band.
SELECT region, band, count(*) AS n FROM cohort WHERE band IS NOT NULL GROUP BY region, band
