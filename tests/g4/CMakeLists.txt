set(scenes ${PROJECT_SOURCE_DIR}/scenes)
add_scene_test(g4/firmware ${CMAKE_CURRENT_SOURCE_DIR})
add_scene_test(g4/rows-low ${scenes}/g4-panel-spi/protocol.lua --set rows=low)
add_scene_test(g4/arena-options ${scenes}/g4-arena/protocol.lua --set bus=spi --set first_row=bottom --set columns=2)
add_test(NAME g4/threads COMMAND lumavr test --jobs 1 --threads 3 ${scenes}/g4-arena)

avr_program(g4-restless OUTPUT ${TEST_FIRMWARE}/g4-restless.elf MCU atmega328p SOURCES restless.c)
avr_program(g4-selfish OUTPUT ${TEST_FIRMWARE}/g4-selfish.elf MCU atmega328p SOURCES selfish.c)
set_source_files_properties(../unit/shortcuts.c ../unit/branches.c TARGET_DIRECTORY unit_tests PROPERTIES COMPILE_DEFINITIONS
                            "FIRMWARE_FOLDER=\"${TEST_FIRMWARE}\";G4_FOLDER=\"${CMAKE_CURRENT_SOURCE_DIR}\"")
