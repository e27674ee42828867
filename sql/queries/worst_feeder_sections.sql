/* Which twenty parts of the network add the most to SAIDI? */
SELECT feeder, section, part, round(failures_per_year, 4) AS failures_per_year, round(saidi_share, 3) AS saidi_share
FROM feeder_components
ORDER BY system_saidi_hours DESC, section, part
LIMIT 20;
