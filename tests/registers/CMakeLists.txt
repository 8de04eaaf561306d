set_source_files_properties(../unit/register_scripts.c TARGET_DIRECTORY unit_tests PROPERTIES COMPILE_DEFINITIONS
                            SCRIPT_FOLDER="${CMAKE_CURRENT_SOURCE_DIR}")
