"""A request takes one snapshot of a run, and answers from it alone."""

import logging
import threading
import time
from collections.abc import Callable
from copy import copy
from functools import partial
from pathlib import Path
from typing import Any, TypeVar

import polars as pl
import shapely

from quakesift.server.auth.tokens import Caller
from quakesift.server.errors import Refusal
from quakesift.server.query.districts import District, read_districts
from quakesift.server.query.listing import Listing
from quakesift.server.query.scorer import Scorer
from quakesift.usecases.plan import planner_of
from quakesift_pipelines.exports import map_shapes, overview
from quakesift_pipelines.programme.result import Programme
from quakesift_pipelines.storage.published import Database, read_manifest
from quakesift_pipelines.storage.run_folders import LATEST, RUNS
from quakesift_rules.priority.by_risk import risk_rank_keys
from quakesift_rules.priority.ranking import rank_keys

LOOK_EVERY_S, WAIT_FOR_A_NEW_RUN_S, RETRY_S = 1, 1.5, 30
EARLIER_RUNS_KEPT = 2
BY_RISK = """
    SELECT building_id, ranking_deaths, ranking_individual_risk
    FROM risk JOIN priority_list USING (building_id) ORDER BY risk_rank"""
PARTS = ("database", "listing", "districts", "overview", "areas", "roads", "scorer", "orders", "planner")
Part = TypeVar("Part")
log = logging.getLogger(__name__)


class Snapshot:
    """A snapshot is one published run. Each part is loaded once, when first needed."""

    def __init__(self, folder: Path, earlier: "Snapshot | None" = None) -> None:
        self.folder, self.manifest = folder, read_manifest(folder)
        self.run_id: str = self.manifest["run_id"]
        self.caller: Caller | None = None
        """If this is set, the snapshot holds only this caller's districts."""
        self._parts: dict[str, Any] = {}
        self._whole: Snapshot | None = None
        self._views: dict[frozenset[str] | None, Snapshot] = {}
        self._locks = {name: threading.Lock() for name in PARTS}
        if earlier and "scorer" in earlier._parts and earlier.scorer.serves(self.manifest):
            self._parts["scorer"] = earlier.scorer

    def seen_by(self, caller: Caller) -> "Snapshot":
        if (view := self._views.get(caller.districts)) is None:
            view = copy(self)
            view.caller, view._whole = caller, self
            view._parts = {
                "listing": self.listing.within(caller.sees),
                "districts": [each for each in self.districts if caller.sees(each.feature["id"])],
            }
            view._parts |= {"overview": view._overview(), "areas": view._areas()}
            self._views[caller.districts] = view
        return view

    def sees(self, district: str | None) -> bool:
        return self.caller is None or self.caller.sees(district)

    def _part(self, name: str, load: Callable[[], Part]) -> Part:
        if self._whole and name not in self._parts:
            return self._whole._part(name, load)
        with self._locks[name]:
            if name not in self._parts:
                self._parts[name] = load()
            part: Part = self._parts[name]
            return part

    @property
    def database(self) -> Database:
        return self._part("database", lambda: Database(self.folder))

    @property
    def listing(self) -> Listing:
        return self._part("listing", lambda: Listing(self.database))

    @property
    def districts(self) -> list[District]:
        totals = partial(self.database.query, "FROM district_totals")
        return self._part("districts", lambda: read_districts(self.folder, totals(), self.listing.rows))

    @property
    def overview(self) -> dict[str, Any]:
        return self._part("overview", self._overview)

    def _overview(self) -> dict[str, Any]:
        removed = self.database.query(overview.REMOVED)
        removed = removed.filter(pl.Series(map(self.sees, removed["district"]), dtype=pl.Boolean))
        # The run has a range for the whole stock and for each district, but for no other set of them.
        totals = (
            [each.feature["properties"] for each in self.districts]
            if self.caller
            else [self.manifest.get("risk", {})]
        )
        return overview.overview(
            self.listing.seen(overview.READ_COLUMNS), removed, totals[0] if len(totals) == 1 else {}
        )

    @property
    def areas(self) -> list[map_shapes.Feature]:
        return self._part("areas", self._areas)

    def _areas(self) -> list[map_shapes.Feature]:
        outlines = {each.feature["id"]: each.reach for each in self.districts if each.feature["geometry"]}
        listed = self.listing.seen([*map_shapes.AREA_COLUMNS, "programme_year"])
        return map_shapes.areas(listed, outlines, self.database.query("FROM neighbourhood_outlines"))

    @property
    def roads(self) -> tuple[pl.DataFrame, Any]:
        """Return the roads, and the west, south, east and north of each."""

        def load() -> tuple[pl.DataFrame, Any]:
            rows = self.database.query("FROM roads")
            return rows, shapely.bounds(map_shapes.shapes_in(rows)).T

        return self._part("roads", load)

    @property
    def scorer(self) -> Scorer:
        return self._part("scorer", lambda: Scorer(self.folder, self.manifest, self.database))

    @property
    def scores_slowly(self) -> bool:
        """Say whether the scorer has been loaded, and has had to fall back on Polars."""
        return "scorer" in self._parts and not self._parts["scorer"].is_traced

    @property
    def orders(self) -> dict[str, pl.DataFrame]:
        """Return the sort keys of the whole list, in the order of `rank` and in that of `risk_rank`."""

        def load() -> dict[str, pl.DataFrame]:
            policy = self.scorer.rules.policy
            by_risk = self.database.query(BY_RISK).select(**risk_rank_keys(policy))
            return {
                "rank": by_risk if policy.risk else self.listing.rows.select(**rank_keys()),
                "risk_rank": by_risk,
            }

        return self._part("orders", load)

    def plan(self, budget: float, years: int) -> Programme:
        planner = self._part("planner", lambda: planner_of(self.database, self.manifest))
        with self._locks["planner"]:  # one solver at a time leaves cores for the other requests
            return planner.plan(budget, years)


class Snapshots:
    """This follows `latest`. The old run is served until the new one is loaded, or if it cannot be."""

    def __init__(self, out: Path) -> None:
        self.out, self.is_stale = out, False
        self.current: Snapshot | None = None
        self._earlier: dict[str, Snapshot] = {}
        self._lock, self._loaded = threading.Lock(), threading.Event()
        self._target: Path | None = None
        self._load_began = 0.0

    def get(self, run_id: str | None = None) -> Snapshot:
        self.follow()
        # A small run loads at once, so whoever has just published it is answered from it.
        self._loaded.wait(self._load_began + WAIT_FOR_A_NEW_RUN_S - time.monotonic())
        current = self.current
        if run_id not in (None, LATEST, current and current.run_id):
            return self._earlier_run(str(run_id))
        if current is None:
            raise Refusal(
                503, "The latest run cannot be read." if self.is_stale else "No run is published yet."
            )
        return current

    def _earlier_run(self, run_id: str) -> Snapshot:
        if run_id not in {folder.name for folder in (self.out / RUNS).glob("[!.]*")}:
            raise Refusal.of("run", f"there is no run '{run_id}'. It may have been pruned", 404)
        with self._lock:
            snapshot = self._earlier.get(run_id) or Snapshot(self.out / RUNS / run_id)
            self._remember(snapshot)
        return snapshot

    def _remember(self, snapshot: Snapshot) -> None:
        others = [each for each in self._earlier.values() if each is not snapshot]
        self._earlier = {each.run_id: each for each in [*others, snapshot][-EARLIER_RUNS_KEPT:]}

    def follow(self) -> None:
        try:
            target = (self.out / LATEST).readlink()
        except OSError:
            return
        with self._lock:
            is_loading = self._target is not None and not self._loaded.is_set()
            is_retry_due = self.is_stale and time.monotonic() - self._load_began > RETRY_S
            if not is_loading and (target != self._target or is_retry_due):
                self._target, self._load_began, self._loaded = target, time.monotonic(), threading.Event()
                threading.Thread(target=self._load, args=[self.out / target], daemon=True).start()

    def _load(self, folder: Path) -> None:
        try:
            snapshot = Snapshot(folder, self.current)
            snapshot.areas, snapshot.overview  # noqa: B018 - these load all that a first view needs
            with self._lock:
                if self.current:
                    self._remember(self.current)
                self.current, self.is_stale = snapshot, False
        except Exception as error:
            log.error("%s cannot be served: %s", folder, error)
            self.is_stale = True
        finally:
            self._loaded.set()

    def load_first(self) -> None:
        self.follow()
        if self._target:
            self._loaded.wait()

    def watch(self, stop: threading.Event) -> None:
        while not stop.wait(LOOK_EVERY_S):
            self.follow()
