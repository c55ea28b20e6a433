import os
import subprocess
import sys


def run(*arguments, **options):
    call = [sys.executable, "-m", "bolz", *arguments]
    return subprocess.run(call, check=False, capture_output=True, text=True, **options)


def test_a_build_from_source_says_that_it_has_no_command():
    result = run("--version")
    assert result.returncode == 1 and "has no command" in result.stderr


def test_the_installed_command_gets_the_arguments_and_gives_the_status(tmp_path):
    info = tmp_path / "site" / "bolz-9.dist-info"
    info.mkdir(parents=True)
    (info / "METADATA").write_text("Name: bolz\nVersion: 9\n")
    (info / "RECORD").write_text("../bolz,,\n")
    (tmp_path / "bolz").write_text('#!/bin/sh\necho "$2"\nexit 7\n')
    (tmp_path / "bolz").chmod(0o755)
    result = run("-d", "a b", env=os.environ | {"PYTHONPATH": str(info.parent)})
    assert (result.returncode, result.stdout) == (7, "a b\n")
