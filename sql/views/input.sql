-- The rows of an input table that one run used.
SELECT * EXCLUDE (content_hash) FROM inputs.{table}
WHERE content_hash = (
    SELECT content_hash FROM history.input_tables WHERE table_name = '{table}' AND run_id = ({run})
)
