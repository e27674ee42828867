-- The run that the views in the schema main show.
SELECT run_id FROM history.runs WHERE status = 'finished' ORDER BY started_at DESC, run_id DESC LIMIT 1
