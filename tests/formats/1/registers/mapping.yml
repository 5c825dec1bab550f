format_version: 1
tables:
  tests:
    files: sidep.csv
    columns:
      person_id: pseudo
      result:
        from: resultat
        values: {P: positive, N: negative}
      type: {constant: pcr}
