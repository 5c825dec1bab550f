"""Execute a report, render it and put the edition in place."""
