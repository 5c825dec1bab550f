"""One study a publication: a frozen design and data in, tidy results out."""
