// Package dicom reads DICOM images: one file, or a series from a folder.
//
// Only the attributes that this file lists are ever kept, and all others are
// skipped. Two of them are identifiers, of the series and of the file. They are
// only compared, so nothing that names a patient can reach a result or an error.
package dicom

import "fmt"

type tag uint32

func (t tag) String() string { return fmt.Sprintf("(%04X,%04X)", uint32(t>>16), uint32(t&0xFFFF)) }

// Attributes with a value.
const (
	transferSyntax      tag = 0x0002_0010
	imageType           tag = 0x0008_0008
	instanceUID         tag = 0x0008_0018
	modality            tag = 0x0008_0060
	sliceThickness      tag = 0x0018_0050
	sliceSpacing        tag = 0x0018_0088
	imagerPixelSpacing  tag = 0x0018_1164
	seriesUID           tag = 0x0020_000E
	seriesNumber        tag = 0x0020_0011
	instanceNumber      tag = 0x0020_0013
	imagePosition       tag = 0x0020_0032
	imageOrientation    tag = 0x0020_0037
	samplesPerPixel     tag = 0x0028_0002
	photometric         tag = 0x0028_0004
	planarConfiguration tag = 0x0028_0006
	numberOfFrames      tag = 0x0028_0008
	rows                tag = 0x0028_0010
	columns             tag = 0x0028_0011
	pixelSpacing        tag = 0x0028_0030
	bitsAllocated       tag = 0x0028_0100
	bitsStored          tag = 0x0028_0101
	highBit             tag = 0x0028_0102
	pixelRepresentation tag = 0x0028_0103
	burntInText         tag = 0x0028_0301
	windowCentre        tag = 0x0028_1050
	windowWidth         tag = 0x0028_1051
	rescaleIntercept    tag = 0x0028_1052
	rescaleSlope        tag = 0x0028_1053
	// Green and blue follow red in each of the next three.
	redDescriptor tag = 0x0028_1101
	redTable      tag = 0x0028_1201
	redSegments   tag = 0x0028_1221
	frameOffsets  tag = 0x3004_000C
	doseScaling   tag = 0x3004_000E
)

// Sequences.
const (
	planePosition       tag = 0x0020_9113
	planeOrientation    tag = 0x0020_9116
	modalityTable       tag = 0x0028_3000
	pixelMeasures       tag = 0x0028_9110
	frameWindow         tag = 0x0028_9132
	valueTransformation tag = 0x0028_9145
	detectors           tag = 0x0054_0022
	sharedGroups        tag = 0x5200_9229
	perFrameGroups      tag = 0x5200_9230
)

// Pixels, and the marks that give a file its structure.
const (
	floatPixels   tag = 0x7FE0_0008
	doublePixels  tag = 0x7FE0_0009
	pixelData     tag = 0x7FE0_0010
	item          tag = 0xFFFE_E000
	endOfItem     tag = 0xFFFE_E00D
	endOfSequence tag = 0xFFFE_E0DD
)

func (t tag) isKeptValue() bool {
	switch t {
	case transferSyntax, imageType, instanceUID, modality, sliceThickness, sliceSpacing, imagerPixelSpacing,
		seriesUID, seriesNumber, instanceNumber, imagePosition, imageOrientation,
		samplesPerPixel, photometric, planarConfiguration, numberOfFrames, rows, columns, pixelSpacing,
		bitsAllocated, bitsStored, highBit, pixelRepresentation, windowCentre, windowWidth, rescaleIntercept, rescaleSlope,
		redDescriptor, redDescriptor + 1, redDescriptor + 2, redTable, redTable + 1, redTable + 2,
		redSegments, redSegments + 1, redSegments + 2, frameOffsets, doseScaling, burntInText:
		return true
	}
	return false
}

func (t tag) isKeptSequence() bool {
	switch t {
	case planePosition, planeOrientation, modalityTable, pixelMeasures, frameWindow, valueTransformation, detectors, sharedGroups, perFrameGroups:
		return true
	}
	return false
}

func (t tag) isPixels() bool { return t == pixelData || t == floatPixels || t == doublePixels }
