-- The likeliest number of birthdays between the census and day $1.
CAST(floor((date_diff('day', $census_day, $1) + 183) / 365.25) AS INTEGER)
