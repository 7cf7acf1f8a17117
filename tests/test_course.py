"""Export and build, from a wheel in a path with spaces as well as from the checkout."""

import re
import subprocess
import sys
import zipfile

import nbformat
import pytest

from crabcourse.cli import main
from crabcourse.course import build, export
from crabcourse.sphinxext import public_repository
from tests.support import CHAPTERS, ROOT, clean_environment, read, tags


def keep_only(folder, *pages):
    """Shorten a course to a few pages, so that it builds quickly."""
    chapters = "".join(f"  - file: {page}\n" for page in pages[1:])
    (folder / "_toc.yml").write_text(
        f"format: jb-book\nroot: {pages[0]}\n" + f"chapters:\n{chapters}" * bool(chapters)
    )
    config = folder / "_config.yml"
    config.write_text(config.read_text() + "    suppress_warnings: [myst.xref_missing]\n")


def one_page(folder, *sources):
    notebook = read(CHAPTERS[0])
    notebook.cells = [
        nbformat.v4.new_markdown_cell("# Page"),
        *map(nbformat.v4.new_code_cell, sources),
    ]
    nbformat.write(notebook, folder / "notebooks" / "page.ipynb")
    keep_only(folder, "notebooks/page")


def test_the_wheel_carries_a_student_edition_that_builds_without_its_solutions(tmp_path):
    subprocess.run(
        [sys.executable, "-m", "build", "--wheel", "--no-isolation", "-o", tmp_path, ROOT],
        check=True,
        capture_output=True,
    )
    site, folder = tmp_path / "site packages", tmp_path / "my course"
    zipfile.ZipFile(next(tmp_path.glob("*.whl"))).extractall(site)

    def run(*arguments):
        environment = clean_environment() | {"PYTHONPATH": str(site), "PATH": "/usr/bin:/bin"}
        subprocess.run(
            [sys.executable, "-m", "crabcourse", *arguments],
            cwd=tmp_path,
            env=environment,
            check=True,
        )

    (site / "crabcourse" / "_course" / "runtime.txt").write_text("from the wheel")
    run("export", "my course", "--no-solutions")
    assert (folder / "runtime.txt").read_text() == "from the wheel"
    assert [p.name for p in sorted(folder.glob("notebooks/*"))] == [p.name for p in CHAPTERS]
    assert (
        list(folder.glob("crabcourse/papers/bluecrab/*.csv"))
        and not (folder / "crabcourse/_course").exists()
    )
    keep_only(folder, "book/introduction", "notebooks/00_getting_started", "notebooks/01_sharks")
    run("build", "my course")
    pages = [
        p
        for p in (folder / "_build").rglob("*")
        if p.suffix in (".html", ".ipynb", ".md") or p.name == "searchindex.js"
    ]
    text = "".join(p.read_text("utf-8") for p in pages if "_static" not in p.parts)
    for secret in (
        "Worked solution",
        ".verify(",
        "worked_",
        "instructor/",
        "removed faster than they breed",
    ):
        assert secret not in text
    assert "cc-explorer" in text and "Hint 1" in text
    assert "mybinder" not in text and "executablebooks/jupyter-book" not in text


def test_the_student_edition_loses_solutions_and_notes_and_nothing_else(tmp_path):
    folder = export(tmp_path / "students", solutions=False)
    for path in CHAPTERS:
        kept = [cell for cell in read(path).cells if "solution" not in tags(cell)]
        assert read(folder / "notebooks" / path.name).cells == kept
    assert not (folder / "book" / "instructor").exists()
    for page in [folder / "_toc.yml", *folder.rglob("*.md")]:
        assert "instructor/" not in page.read_text("utf-8"), page
    for page in re.findall(r"(?:file|root): (\S+)", (folder / "_toc.yml").read_text()):
        assert list(folder.glob(f"{page}.*"))
    assert "pytest" not in (folder / "Makefile").read_text()


def test_export_never_overwrites(tmp_path, capsys):
    (work := tmp_path / "mine.ipynb").write_text("my work")
    for target in (tmp_path, work):
        assert main(["export", str(target)]) == 1
        assert "never overwrites" in capsys.readouterr().err
    assert [p.read_text() for p in tmp_path.iterdir()] == ["my work"]
    assert main(["build", str(tmp_path)]) == 1


@pytest.mark.parametrize(
    ("source", "report"),
    [
        ("y = 2\n1/0", "page.ipynb, code cell 2, which begins 'y = 2': ZeroDivisionError"),
        ("import warnings\nwarnings.warn('careful')", "page.ipynb, cell 3"),
    ],
)
def test_a_failed_build_names_the_chapter_and_the_cell(tmp_path, source, report):
    one_page(folder := export(tmp_path / "course"), "x = 1", source)
    with pytest.raises(ValueError, match=re.escape(report)):
        build(folder)


def test_plain_jupyter_book_sees_changed_data_and_the_git_remote(tmp_path):
    source = (
        "from crabcourse.papers.volterra.models import"
        " catch_table\nprint(catch_table().percent.max())"
    )
    one_page(folder := export(tmp_path / "course"), source)

    def built():
        command = [
            sys.executable,
            "-c",
            "from jupyter_book.cli.main import main; main()",
            "build",
            folder,
        ]
        subprocess.run(
            command, cwd=tmp_path, env=clean_environment(), check=True, capture_output=True
        )
        return (folder / "_build/html/notebooks/page.html").read_text("utf-8")

    assert "36.4\n" in (first := built()) and "mybinder" not in first
    data = folder / "crabcourse/papers/volterra/selachians.csv"
    data.write_text(data.read_text().replace("36.4", "77.7"))
    for command in ("init -q -b teaching", "remote add origin git@github.com:owner/course.git"):
        subprocess.run(["git", *command.split()], cwd=folder, check=True)
    second = built()
    assert "77.7\n" in second
    assert (
        "mybinder.org/v2/gh/owner/course/teaching?urlpath=lab/tree/notebooks/page.ipynb" in second
    )
    config = folder / "_config.yml"
    config.write_text(config.read_text().replace('url: ""', "url: https://gitlab.com/owner/other"))
    assert "mybinder.org/v2/gl/owner%2Fother/teaching" in built()


@pytest.mark.parametrize(
    ("remote", "address"),
    [
        ("https://name:token@github.com/owner/course.git", "https://github.com/owner/course"),
        ("ssh://git@gitlab.com/owner/my.course", "https://gitlab.com/owner/my.course"),
        ("https://github.com.example/owner/course", ""),
        ("../course.git", ""),
    ],
)
def test_only_a_public_forge_turns_on_the_buttons(remote, address):
    assert public_repository(remote) == address
