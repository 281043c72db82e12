#!/bin/sh
echo Timeout
