"""The packages that bolz plugs into, and the README's programs."""

import pickle
import re
import subprocess
import sys
from pathlib import Path

import cloudpickle
import dask.array
import fsspec
import numcodecs
import numpy
import pandas
import pytest
import zarr
from dask.distributed import Client

import bolz
from bolz.zarr import BolzCodec

README = Path(__file__).parents[1] / "README.md"
PROGRAMS = re.findall(r"```python\n(.*?)```", README.read_text("utf-8"), re.DOTALL)


def run(program, folder):
    (folder / "program.py").write_text(program, "utf-8")
    return subprocess.run([sys.executable, "program.py"], cwd=folder, check=False).returncode


@pytest.mark.parametrize("number", range(len(PROGRAMS)))
def test_readme(number, tmp_path):
    assert run(PROGRAMS[number], tmp_path) == 0


def test_no_other_package_is_needed(tmp_path):
    hide = "import sys; sys.modules.update(fsspec=None, numcodecs=None, numpy=None, zarr=None)\n"
    assert run(hide + PROGRAMS[0], tmp_path) == 0


@pytest.mark.parametrize("mode", ["b", "t"])
def test_pandas(tmp_path, mode):
    table = pandas.DataFrame({"number": range(5000), "name": [f"né{n % 7}" for n in range(5000)]})
    encoding = {"encoding": "utf-8"} if mode == "t" else {}
    with bolz.open(tmp_path / "a.csv.bolz", "w" + mode, **encoding) as file:
        table.to_csv(file, index=False)
    with bolz.open(tmp_path / "a.csv.bolz", "r" + mode, **encoding) as file:
        assert pandas.read_csv(file).equals(table)


def test_pandas_compresses_by_the_readme_and_not_by_the_ending(tmp_path):
    (recipe,) = (program for program in PROGRAMS if "to_csv" in program)
    assert run(recipe + 'table.to_csv("plain.csv.bolz", index=False)', tmp_path) == 0
    plain = (tmp_path / "plain.csv.bolz").read_bytes()
    assert plain.startswith(b"city,height")
    assert bolz.decompress((tmp_path / "table.csv.bolz").read_bytes()) == plain


def test_fsspec(text):
    with fsspec.open("memory://a.bolz", "wb", compression="infer") as file:
        file.write(text)
    assert bolz.decompress(fsspec.filesystem("memory").cat("a.bolz")) == text
    with fsspec.open("memory://a.bolz", compression="bolz") as file:
        file.seek(-100, 2)
        assert file.read() == text[-100:]


@pytest.mark.parametrize("pickler", [pickle, cloudpickle])
@pytest.mark.parametrize("compression", ["infer", "bolz"])
def test_a_pickled_fsspec_file_opens_where_bolz_is_not_imported(tmp_path, compression, pickler):
    (tmp_path / "in.bolz").write_bytes(bolz.compress(b"far away"))
    source = fsspec.open_files(str(tmp_path / "*.bolz"), "rt", compression=compression)
    target = fsspec.open(tmp_path / "out.bolz", "wt", compression=compression)
    worker = f"""
import pickle
(source,), target = pickle.loads({pickler.dumps((source, target))})
with source as read, target as written:
    written.write(read.read().upper())
"""
    assert run(worker, tmp_path) == 0
    assert bolz.decompress((tmp_path / "out.bolz").read_bytes()) == b"FAR AWAY"


def test_the_pickles_of_other_fsspec_files_do_not_need_bolz():
    pickled = pickle.dumps(fsspec.open("memory://a.gz", compression="infer"))
    assert b"bolz" not in pickled
    assert pickle.loads(pickled).compression == "gzip"


def test_numcodecs():
    codec = numcodecs.get_codec({"id": "bolz", "level": 2})
    assert codec.get_config() == {"id": "bolz", "level": 2, "favor": "size"}
    days = numpy.arange(1000).astype("M8[D]")
    out = numpy.empty_like(days)
    codec.decode(codec.encode(days), out)
    assert (out == days).all()


@pytest.mark.parametrize("options", [{"level": 99}, {"level": 0}, {"favor": "both"}, {"favor": -1}])
def test_a_codec_refuses_a_wrong_option_at_once(options):
    (name,) = options
    for make in [
        lambda: BolzCodec(**options),
        lambda: BolzCodec.from_dict({"name": "bolz", "configuration": options}),
        lambda: numcodecs.get_codec({"id": "bolz", **options}),
    ]:
        with pytest.raises(ValueError, match=f"{name} must be"):
            make()


def test_a_zarr_codec_is_made_only_from_its_own_metadata():
    codec = BolzCodec(level=2, favor=10**8)
    assert BolzCodec.from_dict(codec.to_dict()) == codec
    assert BolzCodec.from_dict({"name": "bolz"}) == BolzCodec.from_dict({}) == BolzCodec()
    with pytest.raises(ValueError, match="not 'gzip'"):
        BolzCodec.from_dict({"name": "gzip", "configuration": {"level": 2}})


@pytest.mark.parametrize("zarr_format", [2, 3])
def test_zarr_on_a_cluster_of_two_processes(tmp_path, zarr_format):
    codec = BolzCodec(level=1) if zarr_format == 3 else numcodecs.get_codec({"id": "bolz"})
    waves = numpy.sin(numpy.arange(80_000) / 99).round(2).reshape(200, 400)
    layout = {"shape": waves.shape, "chunks": (100, 100), "dtype": waves.dtype}
    stored = zarr.create_array(tmp_path, **layout, compressors=codec, zarr_format=zarr_format)
    with Client(n_workers=2, threads_per_worker=1, processes=True, dashboard_address=None):
        dask.array.from_array(waves, chunks=100).store(stored, lock=False)
        assert (dask.array.from_zarr(tmp_path).compute() == waves).all()
    chunk = tmp_path / ("c/0/0" if zarr_format == 3 else "0.0")
    assert bolz.decompress(chunk.read_bytes()) == waves[:100, :100].tobytes()
