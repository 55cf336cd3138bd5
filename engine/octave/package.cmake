# Makes BUILD/octave, the folder for Octave's path, and BUILD/qroof-octave-VERSION.tar.gz, the same
# files for `pkg install`. Neither refers to the checkout or to the build tree.
set(folder ${BUILD}/octave)
set(stage ${BUILD}/engine/octave/stage)
# Removing first, unlike overwriting, leaves an Octave that has the libraries loaded unharmed.
file(REMOVE_RECURSE ${folder} ${stage})

file(COPY ${SOURCE}/engine/octave/functions/ ${BUILD}/engine/octave/qroof_mex.mex
     DESTINATION ${folder})
file(GLOB libraries ${BUILD}/lib/libqroof*.so.*)
file(COPY ${libraries} DESTINATION ${folder}/lib)
# The rest of lib/qroof serves pipelines and authors, which Octave does not ask for.
file(GLOB plugins ${BUILD}/lib/qroof/plugins ${BUILD}/lib/qroof/provers ${BUILD}/lib/qroof/readers)
file(COPY ${plugins} DESTINATION ${folder}/lib/qroof)

file(COPY ${folder}/ DESTINATION ${stage}/qroof/inst)
file(COPY ${BUILD}/engine/octave/DESCRIPTION DESTINATION ${stage}/qroof)
file(COPY ${SOURCE}/docs/THIRD_PARTY_NOTICES DESTINATION ${stage}/qroof/doc)
file(COPY_FILE ${SOURCE}/docs/LICENSE ${stage}/qroof/COPYING)
execute_process(COMMAND ${CMAKE_COMMAND} -E tar czf ${BUILD}/qroof-octave-${VERSION}.tar.gz qroof
                WORKING_DIRECTORY ${stage} COMMAND_ERROR_IS_FATAL ANY)
