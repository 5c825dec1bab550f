"""What reading a `tests` table costs over a plain DuckDB scan: python benchmarks/reading.py [ROWS]."""

import sys
import tempfile
import time
from pathlib import Path

import duckdb

from epinotes.sources.registers import Registers

ROWS = """
    SELECT md5((i % 900000)::VARCHAR)[:16] AS person_id, DATE '2020-03-01' + (hash(i) % 900)::INT AS date,
           ['pcr', 'antigen'][1 + i % 2] AS type, ['positive', 'negative'][1 + i // 7 % 2] AS result,
           [NULL, 'none', '2-4'][1 + i % 3] AS symptoms, (hash(i + 1) % 100)::SMALLINT AS age,
           ['F', 'M'][1 + i // 5 % 2] AS sex, (21 + hash(i + 2) % 70)::VARCHAR AS department
    FROM range(?) AS r(i)"""
FRENCH = """
    SELECT * REPLACE (strftime(date, '%d/%m/%y') AS date, upper(type) AS type, upper(result) AS result)
    FROM rows"""
FILES = {
    "typed Parquet": ("tests.parquet", "rows", "FORMAT parquet"),
    "standard CSV": ("tests.csv", "rows", "FORMAT csv"),
    "CSV with 03/04/21 and upper-case codes": ("tests.csv", f"({FRENCH})", "FORMAT csv, DELIMITER ';'"),
}


def scan(con, relation):
    con.execute(f"SELECT max(hash(COLUMNS(*))) FROM {relation}").fetchall()


def main(rows):
    con = duckdb.connect(config={"threads": 2})
    con.execute("SET enable_progress_bar = false")
    con.execute(f"CREATE TABLE rows AS {ROWS}", [rows])
    print(f"{rows:,} rows; CPU seconds, user and system")
    for label, (name, source, options) in FILES.items():
        with tempfile.TemporaryDirectory() as temporary:
            folder = Path(temporary)
            con.execute(f"COPY {source} TO '{folder / name}' ({options})")
            start = time.process_time()
            scan(con, f"'{folder / name}'")
            middle = time.process_time()
            Registers.open(folder).copy(con, "tests", folder / "scratch", lambda rows: scan(con, f"({rows})"))
            end = time.process_time()
            print(f"{label}: plain scan {middle - start:.2f}, checked and typed {end - middle:.2f}")


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else 3_000_000)
