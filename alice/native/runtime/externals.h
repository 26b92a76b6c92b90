/* What the C of a user's externals can use. That C is a file of its own, so that its names are free.
   A list or file is passed as a number. */

#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

int32_t aleph_lower(int32_t list);
int32_t aleph_upper(int32_t list);
int32_t *aleph_word(int32_t list, int32_t index);
const char *aleph_string(int32_t list, int32_t pointer);
void aleph_push(int32_t list, int32_t value);
void aleph_push_string(int32_t list, const char *string);
