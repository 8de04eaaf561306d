# What scenes can call: the commands, the expectations and the sandbox.
set(image ${TEST_FIRMWARE}/api.elf)
avr_program(api OUTPUT ${image} MCU atmega328p SOURCES program.c FLAGS -gdwarf-2)
foreach(name buses expectations explore light nets sandbox serial)
  add_scene_test(api/${name} ${CMAKE_CURRENT_SOURCE_DIR}/${name}.lua)
endforeach()
foreach(name code memory)
  add_scene_test(api/${name} ${CMAKE_CURRENT_SOURCE_DIR}/${name}.lua --firmware *=${image})
endforeach()
