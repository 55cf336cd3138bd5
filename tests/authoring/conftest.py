from pathlib import Path

import pytest
from tests.support.desk import SOURCE, Desk, code_blocks


@pytest.fixture(scope="session")
def desk(tmp_path_factory):
    """All that these tests build, as one project, since each configuration takes time."""
    desk = Desk(tmp_path_factory.mktemp("outside"))
    desk.qroof("new", "prover", "my-prover")
    desk.qroof("new", "reader", "my-reader")
    desk.write("fisher.cpp", code_blocks(SOURCE / "docs/writing-plugins.md", "cpp")[1])
    for name in ("archive", "mat"):
        text = (SOURCE / f"plugins/readers/{name}.cpp").read_text()
        desk.write(f"{name}.cpp", text.replace(f'.name = "{name}"', f'.name = "my-{name}"'))
    programs = Path(__file__).parent / "programs"
    desk.build(
        f"""
        add_subdirectory(my-prover ${{PROJECT_SOURCE_DIR}}/my-prover/build)
        add_subdirectory(my-reader ${{PROJECT_SOURCE_DIR}}/my-reader/build)
        qroof_add_plugin(fisher fisher.cpp)
        qroof_add_plugin(my-archive archive.cpp)
        target_link_libraries(my-archive PRIVATE qroof::formats)
        qroof_add_plugin(my-mat mat.cpp)
        target_link_libraries(my-mat PRIVATE qroof::formats matio)
        add_executable(core_only "{programs}/core_only.cpp")
        target_link_libraries(core_only qroof::core)
        add_executable(libcreme "{programs}/libcreme.cpp")
        target_link_libraries(libcreme qroof::engine)
        """,
        "-DCMAKE_CXX_COMPILER=clang++",
    )
    return desk
