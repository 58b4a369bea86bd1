// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/attributes.h>

#ifdef gnuradio_gpsk_EXPORTS
#define GPSK_API __GR_ATTR_EXPORT
#else
#define GPSK_API __GR_ATTR_IMPORT
#endif
