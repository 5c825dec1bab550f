-- A number in [0, 1) that depends on the seed and on the text $1 alone: the first 48 bits of their MD5.
-- Digits are read one by one because engines share no conversion from hexadecimal.
CAST(
      (strpos('0123456789abcdef', substr(md5(CAST($seed AS VARCHAR) || '|' || $1), 1, 1)) - 1) * CAST(17592186044416 AS BIGINT)
    + (strpos('0123456789abcdef', substr(md5(CAST($seed AS VARCHAR) || '|' || $1), 2, 1)) - 1) * CAST(1099511627776 AS BIGINT)
    + (strpos('0123456789abcdef', substr(md5(CAST($seed AS VARCHAR) || '|' || $1), 3, 1)) - 1) * CAST(68719476736 AS BIGINT)
    + (strpos('0123456789abcdef', substr(md5(CAST($seed AS VARCHAR) || '|' || $1), 4, 1)) - 1) * CAST(4294967296 AS BIGINT)
    + (strpos('0123456789abcdef', substr(md5(CAST($seed AS VARCHAR) || '|' || $1), 5, 1)) - 1) * CAST(268435456 AS BIGINT)
    + (strpos('0123456789abcdef', substr(md5(CAST($seed AS VARCHAR) || '|' || $1), 6, 1)) - 1) * CAST(16777216 AS BIGINT)
    + (strpos('0123456789abcdef', substr(md5(CAST($seed AS VARCHAR) || '|' || $1), 7, 1)) - 1) * CAST(1048576 AS BIGINT)
    + (strpos('0123456789abcdef', substr(md5(CAST($seed AS VARCHAR) || '|' || $1), 8, 1)) - 1) * CAST(65536 AS BIGINT)
    + (strpos('0123456789abcdef', substr(md5(CAST($seed AS VARCHAR) || '|' || $1), 9, 1)) - 1) * CAST(4096 AS BIGINT)
    + (strpos('0123456789abcdef', substr(md5(CAST($seed AS VARCHAR) || '|' || $1), 10, 1)) - 1) * CAST(256 AS BIGINT)
    + (strpos('0123456789abcdef', substr(md5(CAST($seed AS VARCHAR) || '|' || $1), 11, 1)) - 1) * CAST(16 AS BIGINT)
    + (strpos('0123456789abcdef', substr(md5(CAST($seed AS VARCHAR) || '|' || $1), 12, 1)) - 1) * CAST(1 AS BIGINT)
AS DOUBLE) / 281474976710656
