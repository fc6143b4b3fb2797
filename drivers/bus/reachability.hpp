#pragma once

#include "drivers/source/reachability.hpp"
