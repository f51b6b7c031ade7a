"""Which of a packing's positions to keep: whole strings on each island, on the best islands."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from roofplan.layout.modules import Ints, Mask, Modules
from roofplan.layout.result import Layout
from roofplan.layout.selection.blocks import PRICE_OF_ORDER, Positions, pick_block, tiers, without_leftovers
from roofplan.layout.selection.islands import joined_where_needed
from roofplan.layout.selection.quotas import Quotas, Room
from roofplan.layout.selection.spanning import SpanningQuotas
from roofplan.site.frame import Floats
from roofplan.site.tables.roofs.racks import CrossPaths
from roofplan.topology.lengths import StringLengths
from roofplan.topology.window import Holds

Score = Callable[[Layout], Floats]
"""Values each module of a layout."""

_BEARABLE_LOSS = 0.2  # of the modules, to paths
_SHADE_WEIGHT = 4  # under `max_shade`, positions count as equal only within half a point of loss


@dataclass(frozen=True, eq=False)
class Candidates:
    """Positions that modules may take. They are scored only when there is a choice to make.

    Counts go by island. A plane that no path cuts is one island, even if it is empty.
    """

    layout: Layout
    score: Score
    same_as: "Candidates | None" = None
    """The same positions on other islands, whose scores serve for these."""
    _joined: dict[bytes, "Candidates"] = field(default_factory=dict, init=False)
    _on_grids: dict[tuple[int, ...], "Candidates"] = field(default_factory=dict, init=False)

    @cached_property
    def scores(self) -> Floats:
        """The modules of one cross-section stand or fall together, so each has their mean."""
        return self.same_as.scores if self.same_as else self._by_cross_section(self.score(self.layout))

    @cached_property
    def _shade_scores(self) -> Floats:
        """Highest for the least shaded."""
        return self._by_cross_section(np.exp(-_SHADE_WEIGHT * self._shade_loss))

    @property
    def _shade_loss(self) -> Floats:
        return (self.same_as or self).layout.light.shade_loss

    def _by_cross_section(self, scores: Floats) -> Floats:
        scores = scores.copy()
        for index, faces in zip(self._planes, self._faces, strict=True):
            if faces:
                own = np.sort(np.concatenate(faces))
                section = self.layout.modules.take(own).cross_sections(self.layout.roofs[index].row_axes[0])
                scores[own] = (np.bincount(section, scores[own]) / np.bincount(section))[section]
        return scores

    @cached_property
    def room(self) -> list[Room]:
        return [tuple(map(len, faces)) for faces in self._faces]

    def room_on(self, plane: int) -> Room:
        """The positions on each face of each of a plane's islands."""
        return tuple(places for index in self._islands_on[plane] for places in self.room[index])

    def quotas(self, lengths: StringLengths) -> Quotas:
        if lengths.spans_facings:
            return SpanningQuotas(self.layout, list(self._by_island), self.room, lengths, self._islands_by_score)
        return Quotas(self.room, lengths, [self.layout.roofs[plane].min_run for plane in self._planes])

    def capacities(self, lengths: StringLengths) -> list[int]:
        """What each plane holds in whole strings."""
        fullest = self.quotas(lengths).fullest
        return [sum(sum(fullest[index]) for index in islands) for islands in self._islands_on]

    def for_strings(self, lengths: StringLengths) -> "Candidates":
        """With islands joined where that is allowed, and such strings would otherwise leave positions empty."""
        return self._on(joined_where_needed(self.layout, lengths)) if self._has_islands else self

    def without_paths(self, *rules: CrossPaths) -> "Candidates":
        """With each plane that has one of these rules as a single island."""
        if not self._has_islands:
            return self
        modules = self.layout.modules
        is_open = np.array([roof.cross_paths in rules for roof in self.layout.roofs])
        return self._on(np.where(is_open[modules.roof], 0, modules.island))

    @cached_property
    def _has_islands(self) -> bool:
        return any(roof.islands for roof in self.layout.roofs)

    def _on(self, island: Ints) -> "Candidates":
        if np.array_equal(island, self.layout.modules.island):
            return self
        if (key := island.tobytes()) not in self._joined:
            layout = replace(self.layout, modules=replace(self.layout.modules, island=island))
            self._joined[key] = Candidates(layout, self.score, self.same_as or self)
        return self._joined[key]

    def only(self, kept: Mask) -> "Candidates":
        return Candidates(self.layout.keeping(kept), lambda _: self.scores[kept])

    def best_plane(self) -> Layout:
        """The positions on the plane that has the best one."""
        roof = self.layout.modules.roof
        if len(np.unique(roof)) < 2:
            return self.layout
        return self.layout.keeping(roof == roof[self.scores.argmax()])

    def holds_near_best(self, count: int) -> Holds:
        """What the planes that have the best `count` positions take, for any string lengths.

        This is what a guessed inverter is chosen by. A few scraps between paths are not worth a wall of small
        inverters, so they are overlooked; a roof that its paths would largely empty is worth it.
        """
        planes = set(self._planes)
        if count < self.layout.module_count and len(np.unique(self.layout.modules.roof)) > 1:
            planes = {plane for plane, ideal in zip(self._planes, self._ideal(count)[0], strict=True) if ideal}

        def holds(lengths: StringLengths) -> int:
            between_paths, in_all = (
                sum(lengths.round_down(places) for plane in planes for places in each.room_on(plane))
                for each in (self.for_strings(lengths), self.without_paths("never", "where-needed"))
            )
            return in_all if between_paths >= (1 - _BEARABLE_LOSS) * in_all else between_paths

        return holds

    def shares(self, total: int, quotas: Quotas) -> list[Room]:
        """For a total that `quotas` can make: how many go on each face of each island."""
        if total == quotas.capacity:
            return quotas.fullest
        if total == 0:
            return [(0,) * len(faces) for faces in self.room]
        return quotas.share(total, *self._ideal(total))

    def choose(self, most: int, lengths: StringLengths) -> Mask:
        """As many of the positions as make whole strings, up to `most`."""
        quotas = self.quotas(lengths)
        total = quotas.at_most(most)
        if total == self.layout.module_count:
            return np.ones(total, bool)
        kept = np.zeros(self.layout.module_count, bool)
        for index, (faces, shares) in enumerate(zip(self._faces, self.shares(total, quotas), strict=True)):
            if total == quotas.capacity and not self._goes_by_shade(self._planes[index]):
                for face, share in zip(faces, shares, strict=True):
                    kept[self._trimmed(face, share)] = True
            elif any(shares):
                kept[self._block(index, shares, lengths)] = True
        return kept

    def placed(self, most: int, lengths: StringLengths) -> Layout:
        """The modules that `choose` takes. They stand on a plain grid if that is as good."""
        kept = self.choose(most, lengths)
        best = self.layout.keeping(kept)
        if most >= self.layout.module_count or not (ragged := _out_of_line(best)):
            return best
        on_grids = self._with_grids(ragged).for_strings(lengths)
        plain = on_grids.choose(best.module_count, lengths)
        is_as_good = on_grids.scores[plain].sum() >= self.scores[kept].sum() * (1 - PRICE_OF_ORDER)
        return on_grids.layout.keeping(plain) if plain.sum() == kept.sum() and is_as_good else best

    def _with_grids(self, planes: tuple[int, ...]) -> "Candidates":
        if planes not in self._on_grids:
            modules = self.layout.modules
            parts = [
                roof.on_grid() if index in planes and roof.on_grid else modules.take(modules.roof == index)
                for index, roof in enumerate(self.layout.roofs)
            ]
            roofs = tuple(replace(roof, is_on_grid=index in planes) for index, roof in enumerate(self.layout.roofs))
            layout = replace(self.layout, roofs=roofs, modules=Modules.joined(parts))
            self._on_grids[planes] = Candidates(layout, self.score)
        return self._on_grids[planes]

    @cached_property
    def _by_island(self) -> dict[tuple[int, int], list[Ints]]:
        """By plane and island, the positions that face each way."""
        modules = self.layout.modules
        faces: dict[tuple[int, int], list[Ints]] = {}
        for group in modules.string_groups:
            faces.setdefault((modules.roof.item(group[0]), modules.island.item(group[0])), []).append(group)
        in_use = {plane for plane, _ in faces}
        faces |= {(plane, 0): [] for plane in range(len(self.layout.roofs)) if plane not in in_use}
        return dict(sorted(faces.items()))

    @cached_property
    def _faces(self) -> list[list[Ints]]:
        return list(self._by_island.values())

    @cached_property
    def _planes(self) -> list[int]:
        """Each island's."""
        return [plane for plane, _ in self._by_island]

    @cached_property
    def _islands_on(self) -> list[list[int]]:
        islands: list[list[int]] = [[] for _ in self.layout.roofs]
        for index, plane in enumerate(self._planes):
            islands[plane].append(index)
        return islands

    @cached_property
    def _island_of(self) -> Ints:
        """Each position's, as an index into `room`."""
        island = np.zeros(self.layout.module_count, np.int64)
        for index, faces in enumerate(self._faces):
            for face in faces:
                island[face] = index
        return island

    @cached_property
    def _rising_scores(self) -> Floats:
        return np.sort(self.scores)

    def _ideal(self, total: int) -> tuple[list[int], list[int]]:
        """The count on each island if strings did not matter, on as few as will do; and the islands, best first."""
        islands = len(self._faces)
        island = self._island_of
        plainly_best, good_enough = tiers(self.scores, self._rising_scores[-total])
        ideal = np.bincount(island[plainly_best], minlength=islands)
        good = np.bincount(island[good_enough], minlength=islands)
        by_good_room = np.lexsort((-good, ideal == 0))
        for index in by_good_room:
            ideal[index] += min(good[index] - ideal[index], total - ideal.sum())
        in_use = [index for index in by_good_room.tolist() if ideal[index]]
        # The island that holds the last positions needed is the one to give way.
        in_use.sort(key=lambda index: not plainly_best[island == index].all())
        return ideal.tolist(), [*in_use, *(index for index in self._islands_by_score() if not ideal[index])]

    def _islands_by_score(self) -> list[int]:
        best_score = np.full(len(self._faces), -np.inf)
        np.maximum.at(best_score, self._island_of, self.scores)
        return np.argsort(-best_score, kind="stable").tolist()

    def _goes_by_shade(self, index: int) -> bool:
        """Whether a plane's least shaded positions go first."""
        if self.layout.roofs[index].max_shade is None:
            return False
        return bool(self._shade_loss[self.layout.modules.roof == index].any())

    def _trimmed(self, positions: Ints, count: int) -> Ints:
        return positions[without_leftovers(self.layout.modules.run[positions], len(positions) - count)]

    def _block(self, index: int, shares: Room, lengths: StringLengths) -> Ints:
        """The fullest face takes a compact block, and the other faces of those racks follow it."""
        faces, plane = self._faces[index], self._planes[index]
        lead = shares.index(max(shares))
        only_length = lengths.valid[0] if len(lengths.valid) == 1 else 1
        block = self._best_of(plane, faces[lead], shares[lead], lengths.preferred or only_length)
        if len(faces) == 1:
            return block
        section = self.layout.modules.cross_sections(self.layout.roofs[plane].row_axes[0])
        chosen = [block]
        for face, share in zip(faces, shares, strict=True):
            if face is not faces[lead]:
                mates = face[np.isin(section[face], section[block])]
                has_mates = len(mates) >= share
                chosen.append(self._trimmed(mates, share) if has_mates else self._best_of(plane, face, share, 1))
        return np.concatenate(chosen)

    def _best_of(self, index: int, face: Ints, count: int, string_length: int) -> Ints:
        roof, modules = self.layout.roofs[index], self.layout.modules.take(face)
        x, y = roof.row_axes @ (modules.centres - roof.plane.origin).T
        step = roof.rack.along + roof.rack.gap
        by_shade = self._goes_by_shade(index)
        scores = self._shade_scores if by_shade else self.scores
        positions = Positions(x, y, modules.row, modules.run, scores[face], step, roof.min_run, is_strict=by_shade)
        return face[pick_block(positions, count, string_length)]


def _out_of_line(layout: Layout) -> tuple[int, ...]:
    """The planes whose modules stand out of line, and that have a grid with room for them."""
    planes = []
    for index, roof in enumerate(layout.roofs):
        own = layout.modules.centres[layout.modules.roof == index]
        if roof.on_grid is None or not len(own):
            continue
        columns = (own - own[0]) @ roof.row_axes[0] / (roof.rack.along + roof.rack.gap)
        if abs(columns - columns.round()).max() > 1e-3 and len(roof.on_grid()) >= len(own):
            planes.append(index)
    return tuple(planes)
