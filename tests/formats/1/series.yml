format_version: 1
parameters:
  window_weeks: 4
each:
  end: [2022-01-09, 2022-01-16]
