import array
import ctypes
import gzip
import mmap
import pickle
import zlib
from pathlib import Path

import numpy
import pytest
from numcodecs import Zstd

import bolz

GOLDEN = Path(__file__).parents[3] / "testdata" / "golden"


@pytest.mark.skipif(not GOLDEN.exists(), reason="they are only in the repository")
def test_golden_files():
    files = sorted(GOLDEN.glob("*.bolz"))
    assert files
    for file in files:
        name, how, _ = file.name.split(".")
        dictionary = (
            GOLDEN / ("text" if how == "plain-dictionary" else "trained.dict")
        ).read_bytes()
        old = GOLDEN / ("archive" if how == "inflated-patch" else "text")
        content = bolz.decompress(file.read_bytes(), dictionary=dictionary, patch_from=old)
        assert content == (GOLDEN / name).read_bytes(), file.name


@pytest.mark.parametrize("size", [0, 1, 1000, 3 << 20])
def test_round_trip(size):
    data = (b"0123456" * size)[:size]
    assert bolz.decompress(bolz.compress(data), threads=2) == data


def test_options_reach_the_encoder(text):
    usual = bolz.compress(text)
    assert len(bolz.compress(text, 9)) <= len(usual) < len(bolz.compress(text, 1))
    for options in [{"favor": "speed"}, {"favor": 10**9}, {"block_size": 9999}, {"seekable": 4096}]:
        packed = bolz.compress(text, **options)
        assert len(packed) > len(usual)
        assert bolz.decompress(packed) == text
    assert bolz.compress(text, threads=2, seekable=False, dictionary=None) == usual


def test_long_links_blocks_unless_an_older_release_must_read_them(text):
    apart = bolz.compress(text * 3, 1, block_size=9999)
    linked = bolz.compress(text * 3, 1, block_size=9999, long=True)
    assert len(linked) < len(apart) / 2
    assert bolz.decompress(linked) == text * 3
    assert bolz.compress(text * 3, 1, block_size=9999, long=30, compat="0.2") == apart
    assert bolz.compress(text * 3, 1, block_size=9999, rsyncable=True) != apart


def test_a_table_is_coded_by_column_unless_that_is_turned_off():
    rows = (f"{row},{row * row % 9973},{7 * row / 100:.2f}\n" for row in range(2000))
    table = "".join(rows).encode()
    packed = bolz.compress(table, 4)
    assert bolz.decompress(packed) == table
    assert len(packed) < len(bolz.compress(table, 4, columns=False)) / 2


@pytest.mark.parametrize("level", range(1, 10))
def test_a_patch_sees_inside_zlib_at_each_level_if_asked(level):
    text = b" ".join(b"%x" % (row * row % 9973) for row in range(40_000))
    old, new = (zlib.compress(own, level) for own in (text, b"changed " + text))
    patch = bolz.compress(new, 1, patch_from=old, inflate=True)
    assert bolz.decompress(patch, patch_from=old) == new
    assert len(patch) < 300 < len(bolz.compress(new, 1, patch_from=old)) / 10


@pytest.mark.parametrize(
    ("format", "read"),
    [
        ("gzip", gzip.decompress),
        ("zlib", zlib.decompress),
        ("deflate", lambda packed: zlib.decompress(packed, -15)),
        ("zstd", Zstd().decode),
    ],
)
def test_other_decoders_read_their_formats(text, format, read):
    assert read(bolz.compress(text, 1, format=format)) == text


def test_any_buffer():
    numbers = numpy.arange(600, dtype="<f8").reshape(20, 30)
    mapped = mmap.mmap(-1, 100)
    for data in [
        *(bytearray(b"abc"), bytearray(), memoryview(b"abcdef")[::2], array.array("i", [1, 2])),
        *(mapped, (ctypes.c_int * 3)(1, 2, 3), numbers, numbers.T, numbers[::2], numbers[0, 0]),
    ]:
        packed = bolz.compress(data)
        assert bolz.decompress(numpy.frombuffer(packed, "u1")) == memoryview(data).tobytes()
    with pytest.raises(TypeError):
        bolz.compress("text")


def test_bad_data_is_a_bolz_error(text):
    packed = bolz.compress(text, 1)
    changed = packed[:100] + bytes([packed[100] ^ 1]) + packed[101:]
    for data in [b"", packed[:-1], changed, packed + b"more"]:
        with pytest.raises(bolz.BolzError):
            bolz.decompress(data)
    with pytest.raises(bolz.BolzError, match="gzip"):
        bolz.decompress(gzip.compress(text))


def test_limits(text):
    packed = bolz.compress(text, 1)
    assert bolz.decompress(packed, max_size=len(text)) == text
    with pytest.raises(bolz.BolzError, match="max_size"):
        bolz.decompress(packed, max_size=len(text) - 1)
    with pytest.raises(bolz.BolzError, match="memory"):
        bolz.compress(text, memlimit=1000)
    with pytest.raises(bolz.BolzError, match="memory"):
        bolz.BolzDecompressor(memlimit=1000).decompress(packed)


@pytest.mark.parametrize(
    "options",
    [
        *({"level": level} for level in (-1, 0, 10, 300)),
        {"format": "rar"},
        {"favor": "both"},
        {"block_size": 0},
        {"long": 9},
        {"long": 300},
        {"compat": "0.1"},
        {"format": "zstd", "window": 100},
        {"format": "gzip", "seekable": True},
        {"dictionary": b"a", "patch_from": b"b"},
    ],
)
def test_a_wrong_option_is_a_value_error(options):
    with pytest.raises(ValueError, match="must be|cannot be|only"):
        bolz.compress(b"", **options)


@pytest.mark.parametrize("options", [{"window": 4096}, {"format": "gzip", "favor": "speed"}])
def test_an_option_that_the_format_ignores_warns(options):
    plain = bolz.compress(b"text", format=options.get("format"))
    with pytest.warns(UserWarning, match="has no effect"):
        assert bolz.compress(b"text", **options) == plain


def test_an_unknown_keyword_is_named():
    with pytest.raises(TypeError, match="preset"):
        bolz.compress(b"", preset=6)


def test_patches(text, tmp_path):
    old, new = tmp_path / "old", text[5000:] + b"news" + text[:5000]
    old.write_bytes(text)
    patch = bolz.compress(new, patch_from=old)
    assert len(patch) < 200
    assert (
        bolz.decompress(patch, patch_from=text)
        == bolz.decompress(patch, patch_from=str(old))
        == new
    )
    with pytest.raises(bolz.BolzError, match="needs old file"):
        bolz.decompress(patch, patch_from=new)
    with pytest.raises(FileNotFoundError, match="missing"):
        bolz.decompress(patch, patch_from=tmp_path / "missing")


def test_dictionaries(text):
    record, *samples = text.splitlines()[:600]
    dictionary = bolz.train_dict(iter(samples), 8192)
    assert len(dictionary.dict_content) <= 8192
    packed = bolz.compress(record, dictionary=dictionary)
    assert len(packed) < len(record) * 2 / 3
    for same in [dictionary.dict_content, pickle.loads(pickle.dumps(dictionary))]:
        assert bolz.decompress(packed, dictionary=same) == record
    with pytest.raises(bolz.BolzError, match="needs dictionary"):
        bolz.decompress(packed)
    with pytest.raises(bolz.BolzError, match="two samples"):
        bolz.train_dict([record])
