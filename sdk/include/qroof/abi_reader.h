/* The boundary to a reader, which gives the named arrays in a file. Which of them is the state is
 * for the engine to say. The rules of abi.h hold. Authors use the C++ class in <qroof/reader.hpp>.
 *
 * Strings are UTF-8 and end with NUL, unless they come with a count of bytes.
 */
#ifndef QROOF_ABI_READER_H
#define QROOF_ABI_READER_H

/* NOLINTBEGIN: this header is C. */
#include <qroof/abi.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef struct qroof_words {
  int64_t count;
  const char* const* items;
} qroof_words;

typedef struct qroof_array {
  uint32_t size;
  int32_t column_major; /* 1 if the first index runs fastest, 0 if the last does */
  int64_t axes;
  const int64_t* shape;
  int64_t count;        /* the product of the shape */
  const double* values; /* count (re, im) pairs */
  int64_t parties;      /* 0 if the file states no dims */
  const int64_t* dims;
  qroof_words row_labels;    /* none, or one for each index of the last axis but one */
  qroof_words column_labels; /* none, or one for each index of the last axis */
} qroof_array;

enum {
  QROOF_RATING_FITS = 1,  /* its shape can hold kets or square matrices */
  QROOF_RATING_STATE = 2, /* and they are states, to within a few percent */
  QROOF_RATING_MATRIX = 4 /* and they are no kets */
};

/* It lives, with all that it points to, until `close`. */
typedef struct qroof_file {
  uint32_t size;
  int32_t is_sheet; /* 1 for a member that a reader gave as a sheet */
  const char* name; /* without its folder */
  const char* path; /* empty unless the bytes are those of a regular file */
  const char* bytes;
  int64_t byte_count;
  int64_t dimension; /* of the state, or 0 if the user gave no dims */
  void* context;
  /* The bytes as UTF-8 with "\n" line ends, whatever their encoding. Fails if they are no text. */
  int32_t (*text)(void* context, const char** text, int64_t* count, qroof_error* error);
  /* QROOF_RATING flags for that dimension (0 for any), to settle a notation with two meanings. */
  uint32_t (*rate)(void* context, const qroof_array* array, int64_t dimension);
  const char* wanted; /* the variable that the user asked for, or empty */
} qroof_file;

typedef struct qroof_variable {
  uint32_t size;
  int32_t shape_unknown; /* 1 if it is too damaged to tell what it holds */
  const char* name;
  int64_t axes; /* 0 for a scalar, and for what holds no numbers */
  const int64_t* shape;
  qroof_words words; /* if it holds text */
} qroof_variable;

/* Where `open` lists what it found. The engine copies all but a member's bytes. */
typedef struct qroof_content_sink {
  uint32_t size;
  void* context;
  void (*variable)(void* context, const qroof_variable* variable);
  /* A file inside this one, for any reader to read. Its bytes must live until `close`. A sheet is
   * text with a line for each row, and ";" between its cells. */
  void (*member)(void* context, const char* name, const char* bytes, int64_t count,
                 int32_t is_sheet);
  void (*warning)(void* context, const char* text);
  /* Why the member that was listed last is read only if the user names it: "it is hidden". */
  void (*member_caveat)(void* context, const char* text);
} qroof_content_sink;

/* Found under QROOF_READER. Its errors need not name the file. Several threads may each read a file
 * at once. */
typedef struct qroof_reader_table {
  uint32_t size;
  /* Quick, and by the content. Sets `yes` to 1 or 0. */
  int32_t (*recognises)(const qroof_file* file, int32_t* yes, qroof_error* error);
  /* Null on failure. */
  void* (*open)(const qroof_file* file, const qroof_content_sink* sink, qroof_error* error);
  /* Calls `take` once with the variable listed at `index`, or fails with why it is unreadable. */
  int32_t (*load)(void* self, int64_t index, void (*take)(void* context, const qroof_array* array),
                  void* context, qroof_error* error);
  void (*close)(void* self);
} qroof_reader_table;

#ifdef __cplusplus
}
#endif
/* NOLINTEND */

#endif
