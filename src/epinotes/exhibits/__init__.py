"""French wording, charts, tables and statistical secrecy. No statistic is computed here."""
