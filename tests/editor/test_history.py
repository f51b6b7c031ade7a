import stat
from pathlib import Path

import pytest

from roofplan.editor.record import disk
from roofplan.editor.record.history import History
from roofplan.editor.record.merge import merged
from roofplan.site.errors import InputError

FIRST = "a = 1\n\n[t]\nb = 2\n"
MINE, THEIRS, CLASHING = FIRST.replace("1", "5"), FIRST.replace("2", "6"), FIRST.replace("1", "7")


@pytest.fixture
def path(tmp_path):
    (tmp_path / "site.toml").write_text(FIRST)
    return tmp_path / "site.toml"


def edited(path):
    history = History(path, if_new="")
    history.change(MINE)
    return history


def test_undo_and_redo_walk_the_texts_and_a_new_change_ends_redo(path):
    history = edited(path)
    history.undo()
    assert (history.text, history.is_saved) == (FIRST, True)
    history.redo()
    assert history.text == MINE
    history.undo()
    history.change(THEIRS)
    assert not history.can_redo


def test_saving_keeps_line_ends_permissions_and_a_link_and_leaves_nothing_else(path):
    path.write_bytes(FIRST.replace("\n", "\r\n").encode())
    path.chmod(0o640)
    link = path.with_name("link.toml")
    link.symlink_to(path)
    edited(link).save()
    assert path.read_bytes() == MINE.replace("\n", "\r\n").encode()
    assert (stat.S_IMODE(path.stat().st_mode), link.is_symlink()) == (0o640, True)
    assert {each.name for each in path.parent.iterdir()} == {"site.toml", "link.toml"}


def test_a_file_in_an_old_code_page_is_kept_beside_its_saved_form(path):
    old = "# 屋顶的高度\n".encode("gbk") + FIRST.encode()
    path.write_bytes(old)
    edited(path).save()
    assert (path.read_text(), path.with_stem("site-original").read_bytes()) == (MINE, old)


def test_a_save_that_fails_leaves_the_file_and_the_work(path, monkeypatch):
    def full(_):
        raise OSError(28, "No space left on device")

    history = edited(path)
    monkeypatch.setattr(disk.os, "fsync", full)
    with pytest.raises(InputError, match="No space left"):
        history.save()
    assert (path.read_text(), History(path, if_new="").offer.text) == (FIRST, MINE)
    assert not list(path.parent.glob(".writing*"))


def test_a_change_on_the_disk_is_taken_in_and_cannot_be_undone_away(path):
    history = edited(path)
    path.write_text(THEIRS)
    history.save()
    assert path.read_text() == "a = 5\n\n[t]\nb = 6\n"
    assert not history.can_undo


def test_a_change_to_the_same_line_is_never_saved_over(path):
    history = edited(path)
    path.write_text(CLASHING)
    path.with_stem("site-edited").write_text("older")
    history.save()
    assert (history.is_in_conflict, path.read_text()) == (True, CLASHING)
    history.settle_conflict()
    assert (history.text, history.is_saved) == (CLASHING, True)
    assert [path.with_stem(stem).read_text() for stem in ("site-edited", "site-edited1")] == ["older", MINE]


def test_a_change_at_the_last_moment_is_seen_too(path, monkeypatch):
    history = edited(path)
    monkeypatch.setattr(disk.os, "fsync", lambda _: path.write_text(CLASHING))
    history.save()
    assert (history.is_in_conflict, path.read_text()) == (True, CLASHING)


def test_a_file_that_appears_meanwhile_is_not_saved_over(tmp_path):
    history = edited(tmp_path / "new.toml")
    (tmp_path / "new.toml").write_text(THEIRS)
    history.save()
    assert (history.is_in_conflict, (tmp_path / "new.toml").read_text()) == (True, THEIRS)


@pytest.mark.parametrize(("restore", "text"), [(True, "a = 5\n\n[t]\nb = 6\n"), (False, THEIRS)])
def test_unsaved_work_is_offered_back_until_the_user_answers(path, restore, text):
    edited(path)
    path.write_text(THEIRS)
    History(path, if_new="").change("c = 3\n")  # an editor that is started with --image, and stopped unanswered
    history = History(path, if_new="")
    history.answer_offer(restore=restore)
    assert history.text == text
    assert bool(History(path, if_new="").offer) == restore


def test_damaged_unsaved_work_is_not_offered(path):
    Path(path.parent, ".site.toml.unsaved").write_text('{"text": "a')
    assert History(path, if_new="").offer is None


def test_a_key_added_right_after_a_new_heading_is_not_merged_under_it():
    assert merged("[a]\nx = 1\n", "[a]\nx = 1\n[b]\n", "[a]\nx = 1\ny = 2\n") is None
