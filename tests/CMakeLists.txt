pkg_check_modules(CHECK REQUIRED IMPORTED_TARGET check)
# Debian's own interpreter, which sees Debian's Python packages.
find_program(PYTHON python3 HINTS /usr/bin REQUIRED)
set(PROBE_FOLDER ${CMAKE_CURRENT_SOURCE_DIR}/probes)
set(TEST_FIRMWARE ${CMAKE_CURRENT_BINARY_DIR}/firmware)
file(MAKE_DIRECTORY ${TEST_FIRMWARE})

# add_scene_test(<name> <argument of lumavr test>...): with the accelerators, and without.
function(add_scene_test name)
  add_test(NAME ${name} COMMAND lumavr test --jobs 1 ${ARGN})
  add_test(NAME ${name}/reference COMMAND lumavr test --jobs 1 --reference ${ARGN})
endfunction()

# add_probes(<device> [argument of avr_program]...): each <name>.lua in the current folder runs <name>.c.
function(add_probes device)
  file(GLOB scenes CONFIGURE_DEPENDS [!_]*.lua)
  foreach(scene ${scenes})
    cmake_path(GET scene STEM name)
    set(image ${TEST_FIRMWARE}/${device}-${name}.elf)
    avr_program(probe-${device}-${name} OUTPUT ${image} MCU ${device} SOURCES ${name}.c ${PROBE_FOLDER}/probe.c
                FLAGS -I${PROBE_FOLDER} ${ARGN})
    add_scene_test(probe/${device}/${name} ${scene} --firmware ${image})
  endforeach()
endfunction()

generate_registry(unit)
file(GLOB suites CONFIGURE_DEPENDS unit/*.c)
file(GLOB support CONFIGURE_DEPENDS unit/support/*.c)
add_executable(unit_tests ${suites} ${support} e2e/screen_reader.c)
target_link_libraries(unit_tests PRIVATE lumavr_cli PkgConfig::CHECK ${CMAKE_DL_LIBS})
target_compile_definitions(unit_tests PRIVATE DATA_FOLDER="${LUMAVR_DATA}")
foreach(suite ${suites})
  cmake_path(GET suite STEM name)
  add_test(NAME unit/${name} COMMAND unit_tests ${name})
endforeach()

add_subdirectories(probes)
add_subdirectories(.)

file(GLOB boards CONFIGURE_DEPENDS RELATIVE ${PROJECT_SOURCE_DIR}/scenes ${PROJECT_SOURCE_DIR}/scenes/*)
foreach(board ${boards})
  add_test(NAME scenes/${board} COMMAND lumavr test --jobs 1 ${PROJECT_SOURCE_DIR}/scenes/${board})
endforeach()

file(GLOB modules CONFIGURE_DEPENDS e2e/test_*.py)
foreach(module ${modules})
  cmake_path(GET module STEM name)
  string(REPLACE "test_" "e2e/" test ${name})
  add_test(NAME ${test} COMMAND ${PYTHON} -B -m unittest ${name} WORKING_DIRECTORY ${CMAKE_CURRENT_SOURCE_DIR}/e2e)
  set_tests_properties(${test} PROPERTIES TIMEOUT 600 SKIP_REGULAR_EXPRESSION "ALL SKIPPED" ENVIRONMENT
                       "LUMAVR_BUILD=${PROJECT_BINARY_DIR};LUMAVR_SANITIZE=${LUMAVR_SANITIZE}")
endforeach()
