"""Whatever is done, in whatever order: no unsaved work is dropped, and actions land as seen.

The real lab, worker, document, autosave and recovery run with no window. The test takes the turns
of the worker's threads itself, so that it chooses every race and can repeat it.
"""

import itertools
import os
import re
import tempfile
from collections import Counter
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from driver import wait_until
from hypothesis import Phase, settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, invariant, precondition, rule
from PySide6.QtCore import QCoreApplication, QEvent
from PySide6.QtWidgets import QWidget

from balga.app.documents import autosave, opening, saving
from balga.app.documents.file_dialogs import Answer, FileDialogs
from balga.app.documents.recovery import Recovery
from balga.app.state.comparison import Comparison
from balga.app.state.frames.growing import Grower
from balga.app.state.frames.worker import Worker
from balga.app.state.history import Origin
from balga.app.state.lab import Lab
from balga.app.state.player import Player
from balga.app.widgets.banner import Banner
from balga.render.core.colours import LIGHT
from balga.render.shapes.base import Ray
from balga.sim import InputError, load
from balga.sim.core.storage import disk
from balga.sim.plants.bark.plant import Bark

TRUNK = replace(load("bark", "vertical").with_parameters(bases=200), step=3)
FILES = st.sampled_from(("a.toml", "b.toml"))
FOLDERS = st.sets(st.sampled_from(("recovery", "set-aside")))  # that cannot be written in


def run_version(experiment):
    return repr((experiment.seed, experiment.parameters, experiment.events))


def version(experiment):
    """What the user made, with a compared run, apart from how it is looked at."""
    return run_version(experiment), run_version(experiment.compared or experiment)


def take_turn(worker, thread):
    """One turn of the growing or the composing thread, if it has work."""
    if thread == "grow":
        if worker._request and not worker._handover:
            request, worker._request = worker._request, None
            worker._attempt(request.ticket, worker._grow, worker.grower, request)
    elif worker._clicks:
        worker._attempt(-1, worker._pick, worker._clicks.popleft())
    elif handover := worker._handover:
        worker._handover = None
        worker._attempt(handover.request.ticket, worker._compose, handover)


def start_by_hand(worker):
    # Each look at this clock takes a second, so every regrowth in a drag is a preview.
    worker.grower = Grower(itertools.count().__next__)


class InstantReader:
    def read(self, path, then):
        then(opening.read(path))


class Window(RuleBasedStateMachine):
    def __init__(self):
        super().__init__()
        self.temporary = tempfile.TemporaryDirectory()
        self.home, self.patch = Path(self.temporary.name), pytest.MonkeyPatch()
        self.numbers, self.full, self.read = itertools.count(1), set(), {}
        self.made = set()  # the versions that the user made outside lessons
        self.owed = set()  # those that something else replaced while they were unsaved
        self.secured = set()  # those of them that have reached the disk
        self.patch.setattr(autosave, "data_folder", lambda: self.home)
        self.patch.setattr(Worker, "start", start_by_hand)
        self.patch.setattr(FileDialogs, "remember", lambda *_: None)
        self.patch.setattr(os, "fsync", lambda _: None)
        write = disk.write

        def write_unless_full(path, content):
            if self.full.intersection(path.parts):
                raise InputError("No space left on device.")
            write(path, content)

        self.patch.setattr(disk, "write", write_unless_full)
        self.launch()

    def launch(self):
        self.widget = QWidget()
        self.lab = lab = Lab(TRUNK, LIGHT, self.widget)
        self.player, self.comparison = Player(lab), Comparison(lab)
        self.dialogs, self.autosave = FileDialogs(self.widget), autosave.Autosave(self.widget)
        self.autosave._timer.stop()
        self.document = saving.ExperimentDocument(lab, self.dialogs)
        self.autosave.works.append(self.document)
        self.banner = Banner(action="Recover", other="Discard")
        self.banner.setParent(self.widget)
        self.recovery = Recovery(self.banner, self.autosave, InstantReader(), self.show_recovered)
        self.recovery.offer()
        self.steps = set()  # the origins of a lesson's steps
        self.clicks, self.exports, self.mistakes = [], [], []
        self.present = (lab.origin, version(TRUNK))
        lab.refused.connect(lambda text: "went wrong" in text and self.mistakes.append(text))
        lab.start()
        self.settle()

    def shut(self):
        """As a crash does: nothing more is written, and the locks come free."""
        self.autosave._writer.shutdown()
        for lock in self.autosave._locks.values():
            lock.unlock()
        self.lab.worker.stop()
        self.widget.deleteLater()
        QCoreApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)

    def teardown(self):
        try:
            self.settle()
        finally:
            self.shut()
            self.patch.undo()
            self.temporary.cleanup()

    def stored(self, pattern):
        found = []
        for path in self.home.glob(pattern):
            text = path.read_text()
            if text not in self.read:
                self.read[text] = version(load(path))
            found.append(self.read[text])
        return found

    def on_disk(self):
        places = ("*.toml", "set-aside/*.toml", "recovery/*/work*.toml")
        return {stored for place in places for stored in self.stored(place)}

    def stored_or_given(self):
        presets = (version(TRUNK.with_seed(seed)) for seed in (0, 1, 2, 7))
        return {run for run, _ in (*presets, *self.stored("*.toml"))}

    def note_edit(self):
        if self.lab.origin not in self.steps:
            self.made.add(version(self.lab.experiment))

    def note_replacement(self):
        origin, before = self.present
        if self.lab.experiment.compared and before[1] == version(self.lab.experiment)[1]:
            # Run A stays on show. Run B is owed only if it is the user's own.
            before = None if before[0] in self.stored_or_given() else before
        if origin is not self.lab.origin and before in self.made - set(self.stored("*.toml")):
            self.owed.add(before)
        self.present = (self.lab.origin, version(self.lab.experiment))

    def show_recovered(self, opened):
        self.leave_lesson()
        self.document.open(opened.content, opened.path, saved=False)
        self.note_replacement()

    # The hand

    @initialize(saved=st.booleans(), folders=FOLDERS)
    def start_work(self, saved, folders):
        if saved:
            self.save()
        self.edit()
        self.fill_disk(folders)

    @rule(dragged=st.booleans(), from_now_on=st.booleans())
    def edit(self, dragged=False, from_now_on=False):
        self.lab.from_now_on = from_now_on
        value = 0.01 + next(self.numbers) / 1e5
        self.lab.set_parameters({"G": value}, "a drag" if dragged else None)
        self.lab._rest.stop()
        self.note_edit()

    @rule()
    def rest(self):
        self.lab.finish()

    @rule(step=st.integers(1, 5))
    def scrub(self, step):
        self.player.jump(step)

    @rule(times=st.integers(1, 2))
    def undo(self, times=1):
        for _ in range(times):
            self.lab.undo()
            self.note_replacement()

    @precondition(lambda self: self.lab.history.future)
    @rule()
    def redo(self):
        self.lab.redo()

    @rule()
    def choose_preset(self):
        self.lab.open(TRUNK.with_seed(next(self.numbers) % 3))

    @rule(name=FILES)
    def save(self, name="a.toml"):
        overwritten = set(self.stored(name))
        self.dialogs.ask_path = lambda *_: self.home / name
        assert self.document.save_as()
        self.steps.discard(self.lab.origin)
        self.owed -= overwritten - self.on_disk()  # the user agreed to replace it

    @rule(name=st.sampled_from(("a.toml", "b.toml", "set-aside/*.toml")))
    def open_file(self, name):
        for path in sorted(self.home.glob(name))[-1:]:
            self.leave_lesson()
            self.document.open(load(path), path, saved=True)

    @rule()
    def begin_step(self):
        setup = TRUNK.with_seed(7)
        self.lab.open(setup, Origin(setup, scratch=True))
        self.steps.add(self.lab.origin)

    @precondition(lambda self: self.steps)
    @rule(undone=st.integers(0, 2))
    def leave_lesson(self, undone=0):
        self.undo(undone)
        if self.steps:
            self.lab.leave_lesson()
            self.steps.clear()

    @rule(undone=st.integers(0, 2))
    def glance_at_lesson_in_mid_work(self, undone):
        self.edit()
        self.note_replacement()
        self.begin_step()
        self.note_replacement()
        self.leave_lesson(undone)

    @rule(action=st.sampled_from(("begin", "end", "swap")))
    def compare(self, action):
        before = self.lab.experiment
        getattr(self.comparison, action)()
        if action == "swap" and self.lab.limited_to is None:
            assert version(self.lab.experiment) == version(before)[::-1]
        after = version(self.lab.experiment)  # a swap with nothing to swap makes no new work
        if after != version(before) and set(after) - self.stored_or_given():
            self.note_edit()
        if action == "swap" and self.lab.experiment != before:
            self.lab.undo()
            assert version(self.lab.experiment) == version(before), "undone in part"
            self.lab.redo()

    @precondition(lambda self: self.lab.history.past)
    @rule()
    def undo_in_play(self):
        self.player.play()
        self.undo()
        assert not self.player.playing

    @precondition(lambda self: self.lab.origin in self.steps)
    @rule(route=st.sampled_from(("chart", "seed", "swap", "preset", "tool", "view")))
    def try_what_a_lesson_locks(self, route):
        lab = self.lab
        if route == "swap":
            self.comparison.begin(TRUNK.with_seed(8))
        lab.limit_controls(["G"])
        before = lab.experiment
        {
            "chart": lambda: lab.set_parameters({"G": 0.02, "f_max": 0.004}),
            "seed": lambda: lab.set_seed(99),
            "swap": self.comparison.swap,
            "preset": lambda: lab.open(TRUNK),
            "tool": lambda: lab.use_tool("knife"),
            "view": lambda: lab.set_view("colour", "strain"),
        }[route]()
        assert lab.experiment == before
        lab.limit_controls(None)

    @rule()
    def cut(self):
        frame = self.lab.frame
        self.clicks.append((self.shown, run_version(frame.experiment), frame.experiment.shown_step))
        self.lab.choose_tool("knife")
        across = next(self.numbers) % 97 / 500
        self.lab.click(Ray(np.array([across, -5, 0.05]), np.array([0.0, 1, 0])))

    @rule()
    def export(self):
        self.exports.append((self.lab.experiment, frames := []))
        self.lab.when_final(frames.append)

    # The threads, the disk and the machine

    @rule(thread=st.sampled_from(("grow", "compose")), beside=st.booleans())
    def work(self, thread, beside=False):
        lab = self.lab
        before, frame = lab.experiment, lab.frame
        take_turn((lab.companion if beside and lab.companion else lab).worker, thread)
        if lab.frame is not frame and lab.shows_this_document:
            self.shown = lab.origin
        if lab.experiment.events != before.events:
            (cut,) = (event for event in lab.experiment.events if event not in before.events)
            assert (lab.origin, run_version(before), cut.step) in self.clicks, "aimed elsewhere"
            self.note_edit()

    @rule()
    def settle(self):
        self.lab.finish()
        for _ in range(20):
            for thread, beside in itertools.product(("grow", "compose"), (False, True)):
                self.work(thread, beside)
            if not (self.lab.busy or self.lab.worker._clicks):
                break
        assert not self.lab.busy and self.lab.frame.final and not self.mistakes
        assert self.lab.frame_as_seen().experiment == self.lab.experiment
        held, wanted = self.comparison.frame, self.lab.experiment.compared
        assert (held and run_version(held.experiment)) == (wanted and run_version(wanted))
        wait_until(lambda: all(frames for _, frames in self.exports), 60)
        while self.exports:
            wanted, (frame,) = self.exports.pop()
            assert frame.final and version(frame.experiment) == version(wanted), "another export"
            assert frame.experiment.step == wanted.step
            assert frame.plant.parameters == wanted.parameters_at(wanted.step)
            assert frame.measures["radius"] == pytest.approx(frame.plant.radius)

    @rule(folders=FOLDERS)
    def fill_disk(self, folders):
        self.full = set(folders)

    @rule()
    def tick_autosave(self):
        self.note_replacement()
        self.autosave.write_unsaved()
        self.autosave._writer.submit(lambda: None).result()
        if "recovery" not in self.full:
            wanted = self.owed | self.made.intersection([version(self.lab.experiment)])
            assert wanted <= self.on_disk(), "autosave left work out"

    @precondition(lambda self: self.full)
    @rule()
    def free_disk_between_autosaves(self):
        self.tick_autosave()
        self.fill_disk(())
        self.tick_autosave()

    @precondition(lambda self: self.document.pending)
    @rule()
    def retry_setting_aside(self):
        self.document.set_aside.retry()
        assert "set-aside" in self.full or self.owed <= self.on_disk()

    @rule(at_once=st.booleans())
    def crash(self, at_once):
        self.settle()
        self.note_replacement()
        self.owed = (self.owed | set(self.stored("recovery/*/work*.toml"))) & self.on_disk()
        self.shut()
        self.launch()
        if at_once and not self.banner.isHidden():
            self.recover()

    @precondition(lambda self: not self.banner.isHidden())
    @rule()
    def recover(self):
        self.banner.pressed.emit()
        # It is the open experiment again, which the user is free to change.
        self.owed.discard(version(self.lab.experiment))
        self.secured.discard(version(self.lab.experiment))
        assert version(self.lab.experiment) in self.on_disk(), "recovery deleted the only copy"

    # What must always hold

    @invariant()
    def unsaved_work_counts_as_unsaved(self):
        present = version(self.lab.experiment)
        if present in self.made and self.lab.origin not in self.steps:
            assert self.document.unsaved or present in self.stored("*.toml"), "counts as saved"

    @invariant()
    def replaced_work_is_on_disk_or_asked_about(self):
        self.note_replacement()
        on_disk, asked = self.on_disk(), []
        assert self.secured & self.owed <= on_disk, "the last copy was deleted"
        self.secured = self.owed & on_disk
        with pytest.MonkeyPatch.context() as patch:
            patch.setattr(autosave, "ask", lambda *_: asked.append(1) or Answer.Discard)
            autosave.ask_to_save(self.widget, self.autosave.works)
        assert len(self.owed - on_disk) <= len(asked) - self.document.unsaved, "work was dropped"

    @invariant()
    def nothing_is_set_aside_twice(self):
        assert set(Counter(self.stored("set-aside/*.toml")).values()) <= {1}, "set aside twice"


TestWindow = Window.TestCase
TestWindow.settings = settings(
    max_examples=50, stateful_step_count=40, phases=[Phase.generate], report_multiple_bugs=False
)

STORIES = {
    "undo out of a lesson": "save edit begin_step undo leave_lesson",
    "a failed autosave": "edit fill_disk:recovery tick_autosave fill_disk: tick_autosave",
    "undo and redo": "edit choose_preset undo redo undo redo",
    "a click as a preset grows": "cut choose_preset settle cut choose_preset cut settle",
    "a click as the plant regrows": "edit cut settle",
    "an export, then a preset": "edit export choose_preset settle",
    "a failed set-aside": "edit fill_disk:set-aside choose_preset tick_autosave",
    "work on a finished lesson": "begin_step begin_step leave_lesson undo edit",
    "a swap, then a crash": "compare=begin edit compare=swap tick_autosave crash=1 settle",
    "a comparison, then a lesson": "edit compare=begin choose_preset begin_step",
    "a saved comparison": "compare=begin edit compare=swap save choose_preset compare=end",
    "undo in play": "edit undo_in_play",
    "a locked slider on a chart": "begin_step try_what_a_lesson_locks=chart",
    "a file saved over": "edit save choose_preset edit save undo undo",
}


@pytest.fixture
def window():
    window = Window()
    yield window
    window.teardown()


@pytest.mark.parametrize("story", STORIES)
def test_an_order_that_is_easy_to_get_wrong(window, story):
    for action in STORIES[story].split():
        name, sign, word = re.fullmatch(r"(\w+)([:=]?)(.*)", action).groups()
        getattr(window, name)(*{"": [], ":": [word.split()], "=": [word]}[sign])
        window.unsaved_work_counts_as_unsaved()
        window.replaced_work_is_on_disk_or_asked_about()
        window.nothing_is_set_aside_twice()


def test_a_cut_in_play_lands_at_the_step_that_was_seen(window):
    window.lab.playing = True
    window.lab.seek(4)
    window.work("grow")
    window.work("compose")
    window.lab.seek(5)
    assert window.lab.frame.moving
    window.cut()
    window.lab.playing = False
    window.settle()
    assert [(cut.action, cut.step) for cut in window.lab.experiment.events] == [("knife", 4)]


def test_later_work_pushes_nothing_out_of_set_aside(window):
    for _ in range(55):
        window.edit()
        window.choose_preset()
    assert set(window.stored("set-aside/*.toml")) == window.made and len(window.made) == 55


def test_an_export_of_a_plant_that_fails_is_not_given_a_later_one(window, monkeypatch):
    def fail(*_):
        raise InputError("It cannot grow.")

    frames, sound = [], window.lab.experiment
    with monkeypatch.context() as patch:
        patch.setattr(Bark, "grow", fail)
        window.edit()
        window.lab.when_final(frames.append)
        window.work("grow")
    window.settle()
    assert not frames and window.lab.experiment == sound


def test_a_lesson_locks_time_and_gives_the_defaults_until_it_is_left(window):
    lab, player = window.lab, window.player
    window.begin_step()
    lab.set_defaults({"G": 0.02})
    player.play()
    lab.lock_time(True)
    for move in (player.play, player.step_on, player.step_back, lambda: player.jump(None)):
        move()
        assert not player.playing and lab.experiment.step == 3
    lab.reset_parameters()
    assert lab.experiment.parameters["G"] == 0.02
    window.leave_lesson()
    player.step_on()
    assert lab.experiment.step == 4 and lab.default_of("G") == TRUNK.parameters["G"]
