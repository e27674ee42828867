-- One run's rows of a result table.
SELECT * FROM history.{table} WHERE run_id = ({run})
