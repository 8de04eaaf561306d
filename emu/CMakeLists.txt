pkg_check_modules(CORE REQUIRED IMPORTED_TARGET simavr libelf jansson libpng)
# Each distribution has its own name for Lua 5.4.
pkg_search_module(LUA REQUIRED IMPORTED_TARGET lua5.4 lua-5.4 lua54 lua)
if(NOT LUA_VERSION MATCHES "^5\\.4")
  message(FATAL_ERROR "Lua 5.4 is needed, and pkg-config knows only ${LUA_VERSION}")
endif()
find_package(Threads REQUIRED)
find_package(GIF REQUIRED)

generate_registry(mcu/devices)
generate_registry(board/kinds)
generate_registry(command/commands)
generate_registers()
file(GLOB_RECURSE preludes CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} *.lua)
foreach(prelude ${preludes})
  embed(${prelude})
endforeach()

file(GLOB_RECURSE machine_sources CONFIGURE_DEPENDS
     base/*.c sim/*.c image/*.c mcu/*.c parts/*.c bus/*.c script/*.c board/*.c probe/*.c command/*.c
     scene/*.c session/*.c report/*.c serve/*.c)
add_library(lumavr_machine STATIC ${machine_sources})
# GCC would otherwise merge the jumps that end the handlers of the threaded code, which spoils their prediction,
# and the stores of the flags, which takes more instructions than it saves.
set_source_files_properties(mcu/fast/predecoded.c mcu/fast/predecoded_traced.c PROPERTIES COMPILE_OPTIONS
                            "$<$<C_COMPILER_ID:GNU>:-fno-gcse;-fno-crossjumping;-fno-tree-tail-merge;-fno-store-merging;-fno-tree-slp-vectorize>")
target_include_directories(lumavr_machine PUBLIC . ${LUMAVR_GENERATED})
target_link_libraries(lumavr_machine PUBLIC PkgConfig::CORE PkgConfig::LUA Threads::Threads m)
# What simavr has begun to allocate since 1.6.
include(CheckStructHasMember)
set(CMAKE_REQUIRED_INCLUDES ${CORE_INCLUDE_DIRS})
foreach(member irq data_names)
  string(TOUPPER SIMAVR_HAS_${member} has_member)
  check_struct_has_member(avr_t ${member} sim_avr.h ${has_member})
  if(${has_member})
    set_property(SOURCE mcu/cpu/create.c APPEND PROPERTY COMPILE_DEFINITIONS ${has_member})
  endif()
endforeach()
# Without libiberty, C++ names stay mangled.
find_library(IBERTY iberty)
find_path(IBERTY_HEADERS libiberty/demangle.h)
if(IBERTY AND IBERTY_HEADERS)
  set_source_files_properties(image/debug/symbols.c PROPERTIES COMPILE_DEFINITIONS LUMAVR_HAS_DEMANGLER
                              INCLUDE_DIRECTORIES ${IBERTY_HEADERS})
  target_link_libraries(lumavr_machine PUBLIC ${IBERTY})
endif()

# Libraries, so that unit tests can link them.
file(GLOB view_sources CONFIGURE_DEPENDS view/*.c)
list(FILTER view_sources EXCLUDE REGEX "/emu/view/no_window.c")
add_library(lumavr_view STATIC ${view_sources})
target_link_libraries(lumavr_view PUBLIC lumavr_machine GIF::GIF)
file(GLOB_RECURSE cli_sources CONFIGURE_DEPENDS cli/*.c)
list(FILTER cli_sources EXCLUDE REGEX "/emu/cli/main.c")
add_library(lumavr_cli STATIC ${cli_sources})
target_link_libraries(lumavr_cli PUBLIC lumavr_view)

add_executable(lumavr cli/main.c)
set_target_properties(lumavr PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
file(RELATIVE_PATH data_from_bin ${CMAKE_INSTALL_FULL_BINDIR} ${CMAKE_INSTALL_FULL_DATADIR}/lumavr)
target_compile_definitions(lumavr_cli PUBLIC LUMAVR_VERSION="${PROJECT_VERSION}" LUMAVR_DATA_FROM_BIN="${data_from_bin}")
target_link_libraries(lumavr PRIVATE lumavr_cli)

if(LUMAVR_WINDOW)
  pkg_check_modules(VIEW REQUIRED IMPORTED_TARGET sdl2 SDL2_ttf)
  file(GLOB_RECURSE window_sources CONFIGURE_DEPENDS view/window/*.c)
  target_sources(lumavr_view PRIVATE ${window_sources})
  target_link_libraries(lumavr_view PUBLIC PkgConfig::VIEW)
  # Compiled all the same, so that it keeps up with the window's header.
  add_library(lumavr_no_window OBJECT view/no_window.c)
  target_link_libraries(lumavr_no_window PRIVATE lumavr_machine)
else()
  target_sources(lumavr_view PRIVATE view/no_window.c)
endif()

option(LUMAVR_EXEC "Build 'lumavr exec', on Linux" ON)
if(LUMAVR_EXEC AND CMAKE_SYSTEM_NAME STREQUAL Linux)
  file(GLOB linux_sources CONFIGURE_DEPENDS linux/*.c)
  target_sources(lumavr PRIVATE ${linux_sources})
  target_compile_definitions(lumavr_cli PUBLIC LUMAVR_HAS_EXEC)
  # It is loaded into other programs, which have no sanitizer's runtime, and may pass it null pointers.
  file(GLOB preload_sources CONFIGURE_DEPENDS linux/preload/*.c)
  add_library(lumavr_preload MODULE ${preload_sources})
  set_target_properties(lumavr_preload PROPERTIES PREFIX "" OUTPUT_NAME preload C_VISIBILITY_PRESET hidden
                        LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/lib/lumavr)
  target_include_directories(lumavr_preload PRIVATE .)
  target_compile_definitions(lumavr_preload PRIVATE _GNU_SOURCE)
  target_compile_options(lumavr_preload PRIVATE -fno-sanitize=all -U_FORTIFY_SOURCE -fno-delete-null-pointer-checks)
  target_link_options(lumavr_preload PRIVATE -fno-sanitize=all)
  target_link_libraries(lumavr_preload PRIVATE ${CMAKE_DL_LIBS})
  add_dependencies(lumavr lumavr_preload)
endif()
