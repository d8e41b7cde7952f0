"""Certificates from Python."""

from pathlib import Path

import pytest

import haulproof


def test_a_certificate_verifies_here_and_in_the_command(project, command):
    result = project.solve(certificate=Path("project.cert"))
    assert (result.certified_status, result.certified_bound) == ("optimal", result.objective)
    verification = project.verify("project.cert")
    assert verification
    assert (verification.status, verification.lower_bound) == ("optimal", result.objective)
    printed = command("verify", "instances/formats/project.sm", "project.cert")
    assert printed.keys() == verification.to_dict().keys()


def test_nothing_is_certified_unless_it_is_asked_for(project):
    result = project.solve()
    assert (result.certified_status, result.certified_bound) == (None, None)


def test_a_rejection_is_an_answer(project, plant):
    plant.solve(certificate="plant.cert")
    verification = project.verify("plant.cert")
    assert not verification
    assert (verification.status, verification.line) == (None, 2)
    assert "jobs" in verification.cause


def test_a_missing_or_misnamed_file_is_an_error(project):
    with pytest.raises(haulproof.MissingFileError):
        project.verify("none.cert")
    with pytest.raises(haulproof.Error, match="cert"):
        project.solve(certificate="project.json")


def test_a_validation_certifies_the_better_solution(plant):
    report = plant.validate([[[2], [1]]], methods="auto", certificate="plant.cert")
    assert (report.certified_status, report.solutions[0].verdict) == ("optimal", "suboptimal")
    assert plant.verify("plant.cert").objective == 12


def test_a_campaign_keeps_its_certificates(plant):
    haulproof.bench(plant, out="campaign", certificate=True)
    [certificate] = Path("campaign/certificates").iterdir()
    assert plant.verify(certificate).status == "optimal"


def test_the_certificate_of_a_project_becomes_drcp(project, plant):
    project.solve(certificate="project.cert")
    project.write_drcp("project.cert", "project")
    assert "pumpkin_cumulative" in Path("project.fzn").read_text()
    assert Path("project.drcp").read_text().splitlines()[-1].startswith("c ")
    plant.solve(certificate="plant.cert")
    with pytest.raises(haulproof.Error, match="no RTP"):
        plant.write_drcp("plant.cert", "plant")
