"""Reading what was played: results, statistics, tables, figures and the page."""
