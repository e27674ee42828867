"""When a served study is due, as Prefect's server reckons it."""

from rcm_flows.prefect_setup import quieten  # isort: skip

import asyncio
import json
from contextlib import suppress
from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path
from zoneinfo import ZoneInfo

from rcm_core.errors import InputError, RcmError
from rcm_core.store.disk import write_whole
from rcm_core.store.runs import last_start
from rcm_core.store.workspace import FOLDER_NAME


@dataclass(frozen=True)
class Schedule:
    cron: str
    timezone: str

    def next_after(self, moment: datetime) -> datetime:
        try:
            zone = ZoneInfo(self.timezone)
        except (KeyError, ValueError, OSError):
            raise InputError(
                f"--timezone: there is no zone '{self.timezone}'. Use a name such as America/Toronto."
            ) from None
        quieten()
        from prefect.server.schemas.schedules import CronSchedule

        with suppress(ValueError, IndexError):
            if len(self.cron.split()) == 5:
                dates = CronSchedule(cron=self.cron, timezone=self.timezone).get_dates(n=1, start=moment)
                return asyncio.run(dates)[0].astimezone(zone)
        raise InputError(
            f"--cron: '{self.cron}' is not a schedule, or never comes. Give minute, hour, day, month and "
            'weekday in quotes, such as "0 6 15 1 *" for 06:00 on 15 January.'
        )

    def missed(self, study: Path, name: str) -> datetime | None:
        """The first time that it was due with no run since, if the study has been served on it before."""
        file, now = study / FOLDER_NAME / "served.json", datetime.now(UTC)
        served: dict[str, list[str]] = {}
        with suppress(OSError, ValueError):
            served = json.loads(file.read_text(encoding="utf-8"))
        if served.get(name, [])[:2] != [self.cron, self.timezone]:
            file.parent.mkdir(exist_ok=True)
            write_whole(file, json.dumps(served | {name: [self.cron, self.timezone, now.isoformat()]}))
            return None
        since = datetime.fromisoformat(served[name][2])
        with suppress(RcmError):  # with no database to read, a run too many is the lesser harm
            since = max(since, last_start(study) or since)
        due = self.next_after(since)
        return due if due <= now else None
