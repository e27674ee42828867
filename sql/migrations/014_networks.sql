ALTER TABLE history.feeder_sections ADD COLUMN customer_hours DOUBLE;  -- Hours without supply in a year because of its failures, summed over the customers.
ALTER TABLE history.feeder_sections ADD COLUMN from_x DOUBLE;  -- Where its supply end is on the map: the x of node_coordinates, with degrees turned into km; null without coordinates.
ALTER TABLE history.feeder_sections ADD COLUMN from_y DOUBLE;  -- The y of that end.
ALTER TABLE history.feeder_sections ADD COLUMN to_x DOUBLE;  -- The x of its load end.
ALTER TABLE history.feeder_sections ADD COLUMN to_y DOUBLE;  -- The y of that end.
-- history.feeder_indices.eens_mwh: Expected energy not served in a year; null if any load is not given.
-- history.feeder_components.component: Its row in the components table, or the conductor that its section names.
