"""A writer that is stopped at any step leaves the old state or the new one."""

import errno
import os
import resource
import signal
import subprocess
from itertools import count

import pytest
from campaign import Scenes, state_of
from helpers import COMMAND

from genoindex.cli.main import main
from genoindex.storage.container import ContainerWriter

WRITERS = ["build", "rebuild", "add", "remove", "compact"]
STEPS = [(os, name) for name in ("mkdir", "fsync", "replace", "rename", "unlink")]


def full_disk():
    raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))


FAULTS = {
    "kill": lambda: os.kill(os.getpid(), signal.SIGKILL),
    "ctrl-c": lambda: signal.raise_signal(signal.SIGINT),
    "full disk": full_disk,
}


@pytest.fixture
def scenes(tmp_path):
    return Scenes(tmp_path, 3000)


def run_with_fault(arguments, fault, step):
    """In a child process. Its exit status is 99 if the command ended before that step."""
    if child := os.fork():
        return os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])
    status, steps = 98, count()
    try:
        signal.signal(signal.SIGINT, signal.default_int_handler)
        for owner, name in [*STEPS, (ContainerWriter, "_put")]:

            def hooked(*given, real=getattr(owner, name), **named):  # noqa: B008
                if next(steps) == step:
                    fault()
                return real(*given, **named)

            setattr(owner, name, hooked)
        status = main(list(map(str, arguments)))
        status = 99 if next(steps) <= step else status
    finally:
        os._exit(status)


@pytest.mark.parametrize("fault", FAULTS)
@pytest.mark.parametrize("writer", WRITERS)
def test_a_fault_at_every_step(scenes, writer, fault):
    old, new, _ = scenes.rehearse(writer)
    seen = []
    for step in count():
        scenes.reset(writer)
        status = run_with_fault(scenes.commands[writer], FAULTS[fault], step)
        if status == 99:
            break
        assert status in {"kill": [-9], "ctrl-c": [130], "full disk": [0, 1]}[fault]
        seen.append(state_of(scenes.path))
        assert seen[-1] in ([new] if status == 0 else [old, new])
        assert scenes.next_writer_cleans_up()
    assert old in seen
    assert new in seen


@pytest.mark.parametrize("limit", [100, 30_000])
@pytest.mark.parametrize("writer", WRITERS)
def test_a_file_size_limit(scenes, writer, limit):
    scenes.reset(writer)
    old, size = state_of(scenes.path), 100 if writer == "remove" else limit
    process = scenes.start(
        writer,
        stderr=subprocess.PIPE,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (size, size)),
    )
    message = process.communicate()[1].decode()
    assert (process.returncode, message.count("\n")) == (1, 1), message
    assert state_of(scenes.path) == old
    assert scenes.next_writer_cleans_up()


def test_all_is_synced_before_the_manifest_is_replaced(scenes, monkeypatch):
    scenes.reset("add")
    known, events = set(scenes.path.iterdir()), []
    fsync, replace = os.fsync, os.replace
    monkeypatch.setattr(os, "fsync", lambda fd: (events.append(os.fstat(fd).st_ino), fsync(fd)))
    monkeypatch.setattr(os, "replace", lambda *paths: (events.append("replace"), replace(*paths)))
    assert main(list(map(str, scenes.commands["add"]))) == 0
    [segment] = set(scenes.path.iterdir()) - known
    inodes = [path.stat().st_ino for path in (segment, scenes.path / "manifest.json", scenes.path)]
    assert events == [*inodes, "replace", inodes[-1]]


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_ends_a_long_search(phage, number):
    patterns = ["ACGT" * 100 + "N" * (size % 9) for size in range(1, 400)]
    command = [*COMMAND, "find", phage.path, *patterns, "--edits", "380"]
    with subprocess.Popen(
        command,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        process.stdout.readline()
        process.send_signal(number)
        assert b"Traceback" not in process.communicate()[1]
        assert process.returncode == 128 + number
